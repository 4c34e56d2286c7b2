#include "odeint_rosenbrock.hpp"

#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include <boost/numeric/odeint/stepper/rosenbrock4_controller.hpp>

namespace stiffbench::core {

OdeintRun odeint_rosenbrock(const std::vector<std::vector<double>>& jacobian, double end, double first_step,
                            double absolute_tolerance, double relative_tolerance) {
  namespace odeint = boost::numeric::odeint;
  using Stepper = odeint::rosenbrock4<double>;
  using State = Stepper::state_type;
  const std::size_t size = jacobian.size();
  Stepper::matrix_type dense(size, size);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) dense(row, column) = jacobian[row][column];
  }
  const auto system =
      std::pair([&](const State& y, State& slope, double /*time*/) { slope = prod(dense, y); },
                [&](const State& /*y*/, Stepper::matrix_type& matrix, double /*time*/, State& by_time) {
                  matrix = dense;
                  by_time.clear();
                });
  odeint::rosenbrock4_controller<Stepper> controller(absolute_tolerance, relative_tolerance);
  State state(size, 0);
  state[0] = 1;
  OdeintRun run;
  double step = first_step;
  for (double time = 0; time < end;) {
    step = std::min(step, end - time);
    run.steps += controller.try_step(system, state, time, step) == odeint::success ? 1 : 0;
  }
  run.state.assign(state.begin(), state.end());
  return run;
}

}  // namespace stiffbench::core
