#pragma once

#include "references/reference.hpp"
#include "reports/record.hpp"
#include "solvers/outcome.hpp"

namespace stiffbench::core {

/// A run is silently wrong when it misses its tolerance by more than this factor without saying so.
inline constexpr double silent_factor = 100;

/// Scores an outcome into `run`, which gives the tolerance. `truth` is null where there is no reference.
void score(const Problem& problem, const Outcome& outcome, const Answers<Certified>* truth, Norm promise,
           RunRecord& run);

/// The worst error of anything that `solve` would print, in Norm::relative or Norm::summed, with the radius
/// added.
double error_of_answers(const Problem& problem, const Answers<double>& answers,
                        const Answers<Certified>& truth, Norm norm);

/// Positions in the problem's times, in ascending order of time, and thinned to what a curve needs.
std::vector<std::size_t> curve_positions(const Problem& problem);

/// The attributes of a case, and the reference's curves if there is one.
CaseRecord describe_case(const std::string& name, const Problem& problem, const std::string& fragment,
                         double spectral_work);
void add_curves(const Problem& problem, const Answers<Certified>* truth, CaseRecord& entry);

}  // namespace stiffbench::core
