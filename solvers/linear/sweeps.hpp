#pragma once

#include <vector>

#include "solvers/solver.hpp"
#include "support/numbers.hpp"

namespace stiffbench::core {

/// The expected time in each state, and a bound on the relative error of every one.
struct ExpectedTimes {
  std::vector<long double> values;
  double error = infinity;
};

/// The work of one round of times_by_sweeps().
double round_work(const Chain& chain);

/// The time in each of the `passing` states, from what flows into them, by Gauss-Seidel sweeps that subtract
/// nothing. Stops at an error of `aim`, or after `most_rounds`; the error is infinite if no bound was found.
ExpectedTimes times_by_sweeps(const Chain& chain, const StateSet& passing,
                              const std::vector<long double>& inflow, double aim, double most_rounds,
                              Budget& budget);

}  // namespace stiffbench::core
