#pragma once

#include "cases/problem.hpp"
#include "solvers/solver.hpp"

namespace stiffbench::core {

struct Estimate {
  double value = 0;
  double error = 0;
};

/// By subtraction-free elimination in extended precision. Throws Stop where the chain is too large for that.
Estimate solve_long_run(const LongRun& question, Budget& budget);

}  // namespace stiffbench::core
