#pragma once

#include <cstdint>
#include <vector>

namespace stiffbench::core {

struct OdeintRun {
  std::vector<double> state;
  std::uint64_t steps = 0;
};

/// Odeint's own dense stepper on y' = Jy from the first unit vector. Its uBLAS only compiles as C++17.
OdeintRun odeint_rosenbrock(const std::vector<std::vector<double>>& jacobian, double end, double first_step,
                            double absolute_tolerance, double relative_tolerance);

}  // namespace stiffbench::core
