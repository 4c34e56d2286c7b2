#pragma once

#include <functional>
#include <vector>

#include "harness/solver_choice.hpp"
#include "references/reference.hpp"

namespace stiffbench::core {

/// What all the runs on one case share.
struct Bench {
  std::string case_name;
  const Problem& problem;
  /// Null where there is no certified reference.
  const Answers<Certified>* truth = nullptr;
  double budget = 0;
  ProcessLimits limits;
  std::size_t jobs = 1;
  int repetitions = 0;
};

struct Trial {
  const Solver* solver = nullptr;
  double tolerance = 0;
};

struct TrialEvents {
  std::function<void(const Trial&)> starting;
  std::function<void(RunRecord)> finished;
};

/// Scores the trials, `jobs` at a time, and times them with nothing else running. Brief ones wait a moment to
/// be timed together, so they finish out of order. Without a reference, each gets its disagreement with the
/// others instead of a score.
void run_trials(const Bench& bench, const std::vector<Trial>& trials, const TrialEvents& events);

}  // namespace stiffbench::core
