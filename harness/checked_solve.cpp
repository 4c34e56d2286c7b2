#include "harness/checked_solve.hpp"

#include <cmath>

#include "harness/scoring.hpp"
#include "solvers/registry.hpp"
#include "support/numbers.hpp"
#include "support/stopwatch.hpp"

namespace stiffbench::core {
namespace {

/// Something better than the answer to hold it against, and that thing's own error.
struct Yardstick {
  Answers<Certified> values;
  double error = 0;
};

std::optional<Yardstick> second_opinion(const Problem& problem, SolveOptions options) {
  options.tolerance /= 10;
  const Outcome outcome = solve_problem(problem, automatic(), options);
  if (outcome.status != Status::finished) return std::nullopt;
  const auto centres = [](const std::vector<Vector>& rows) {
    std::vector<std::vector<Certified>> converted(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (const double value : rows[i]) converted[i].push_back({value});
    }
    return converted;
  };
  return Yardstick{{centres(outcome.values.probabilities), centres(outcome.values.sojourn),
                    centres(outcome.values.measures)},
                   outcome.stated_error(options.norm).value_or(infinity)};
}

CheckedAnswer solve_once(const Problem& problem, const Solver& solver, const SolveOptions& options) {
  const Stopwatch stopwatch;
  CheckedAnswer answer{solve_problem(problem, solver, options)};
  Outcome& outcome = answer.outcome;
  answer.seconds = outcome.reported_seconds.value_or(stopwatch.seconds());
  const bool lacks_sojourn =
      (problem.has_states() && problem.tasks[0].sojourn && outcome.values.sojourn.empty()) ||
      std::any_of(outcome.values.measures.begin(), outcome.values.measures.end(),
                  [](const Vector& row) { return row.empty(); });
  if (outcome.status == Status::finished && lacks_sojourn) {
    outcome.status = Status::declined;
    outcome.message = "it gives no sojourn times";
  }
  // What another's solver says of its error is what the harness is there to doubt.
  answer.error = solver.foreign ? infinity : outcome.stated_error(options.norm).value_or(infinity);
  answer.proved = outcome.error && outcome.error->proved;
  answer.basis = answer.proved ? "proved by the solver" : "estimated by the solver";
  return answer;
}

}  // namespace

CheckedAnswer solve_checked(const Problem& problem, const Solver& solver, const SolveOptions& options,
                            bool certify) {
  CheckedAnswer best = solve_once(problem, solver, options);
  if (best.outcome.status != Status::finished) return best;
  std::optional<Yardstick> yardstick;
  if (certify) {
    yardstick = {compute_reference(problem).values};
  } else if (!(best.error <= options.tolerance) && solver.name != "auto") {
    yardstick = second_opinion(problem, options);
  }
  const auto check = [&](CheckedAnswer& answer) {
    const double measured =
        error_of_answers(problem, answer.outcome.values, yardstick->values, options.norm) * (1 + 1e-9) +
        yardstick->error;
    if (!certify && !(measured < answer.error)) return;
    answer.error = measured;
    answer.proved = certify;
    answer.basis = certify ? "proved against the certified reference" : "estimated by comparison with auto";
  };
  if (yardstick) check(best);

  constexpr int most_retries = 3;
  constexpr double tightest = 1e-15;
  SolveOptions tighter = options;
  for (int retry = 0;
       retry < most_retries && yardstick && solver.controls_error && best.error > options.tolerance;
       ++retry) {
    if (tighter.tolerance <= tightest) break;
    tighter.tolerance =
        std::max(tightest, tighter.tolerance * std::clamp(options.tolerance / best.error / 10, 1e-3, 0.1));
    CheckedAnswer again = solve_once(problem, solver, tighter);
    if (again.outcome.status != Status::finished) break;
    check(again);
    if (!(again.error < best.error)) break;
    best = std::move(again);
    best.basis += fmt::format(", after asking the solver for {}", significant(tighter.tolerance, 2));
  }
  if (!std::isfinite(best.error)) best.basis = "unknown";
  best.met = best.error <= options.tolerance;
  return best;
}

}  // namespace stiffbench::core
