#include <cmath>
#include <set>

#include "reports/tables.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

using Tone = Cell::Tone;

/// A solver is named for rare events only if it gave every state this well whenever it answered.
constexpr double sharp_relative_error = 1e-6;

/// What a set of one solver's runs comes to.
struct Tally {
  explicit Tally(const Runs& runs) : total(runs.size()) {
    std::vector<double> all_steps;
    std::vector<double> all_seconds;
    for (const RunRecord* run : runs) {
      declined += run->status == "declined" ? 1 : 0;
      failed += run->finished() || run->status == "declined" ? 0 : 1;
      if (!run->finished()) continue;
      wrong += run->silently_wrong ? 1 : 0;
      met += met_summed(*run) ? 1 : 0;
      if (const auto own = steps_of(*run)) all_steps.push_back(*own);
      if (run->time) all_seconds.push_back(run->time->seconds);
      if (run->time) total_seconds += run->time->seconds;
      if (!run->accuracy) continue;
      summed = worse(summed.value_or(0), run->accuracy->summed_error());
      relative = worse(relative, run->accuracy->relative.value);
    }
    steps = median(all_steps);
    seconds = median(all_seconds);
  }

  std::size_t answered() const { return total - failed - declined; }

  Cell trouble() const {
    std::vector<std::string> words;
    for (const auto& [count, letter] : {std::pair(wrong, 'W'), {failed, 'F'}, {declined, 'D'}}) {
      if (count > 0) words.push_back(fmt::format("{}{}", count, letter));
    }
    return {join(words, " "), wrong > 0 ? Tone::wrong : Tone::failed};
  }

  std::size_t total;
  std::size_t declined = 0;
  std::size_t failed = 0;
  std::size_t wrong = 0;
  std::size_t met = 0;
  std::optional<double> summed;
  double relative = 0;
  std::optional<double> steps;
  std::optional<double> seconds;
  double total_seconds = 0;
};

std::size_t cases_in(const Results& results, const Group& group, double tolerance) {
  const auto& cases = results.record().cases;
  return static_cast<std::size_t>(std::count_if(cases.begin(), cases.end(), [&](const CaseRecord& entry) {
    const Runs& runs = results.runs_on(entry);
    return group.holds(entry) && std::any_of(runs.begin(), runs.end(), [&](const RunRecord* run) {
             return run->tolerance == tolerance;
           });
  }));
}

/// A case that only one solver ran would count as a win for it, so such cases are left out unless there are
/// no others.
std::set<std::string> cases_to_recommend_by(const Results& results, const Group& group) {
  std::set<std::string> certified;
  std::set<std::string> contested;
  for (const CaseRecord& entry : results.record().cases) {
    if (!entry.certified || !group.holds(entry)) continue;
    certified.insert(entry.name);
    const Runs& runs = results.runs_on(entry);
    if (std::any_of(runs.begin(), runs.end(),
                    [&](const RunRecord* run) { return run->solver != runs[0]->solver; }))
      contested.insert(entry.name);
  }
  return contested.empty() ? certified : contested;
}

std::vector<Cell> recommendation(const Results& results, const Group& group) {
  std::vector<std::pair<std::string, Tally>> tallies;
  std::vector<std::string> wrong_somewhere;
  for (const RunRecord& run : results.record().runs) {
    if (run.silently_wrong) add_once(wrong_somewhere, run.solver);
  }
  const std::set<std::string> cases = cases_to_recommend_by(results, group);
  std::size_t most_runs = 0;
  for (const SolverRecord& solver : results.record().solvers) {
    Runs runs = results.runs_of(solver.name, group);
    std::erase_if(runs, [&](const RunRecord* run) { return !cases.contains(run->case_name); });
    most_runs = std::max(most_runs, runs.size());
    if (!runs.empty()) tallies.emplace_back(solver.name, Tally(runs));
  }
  if (tallies.empty()) return {};
  const auto best_by = [&](const auto& standing) {
    return *std::min_element(tallies.begin(), tallies.end(), [&](auto& a, auto& b) {
      return standing(a.first, a.second) < standing(b.first, b.second);
    });
  };
  const auto [use, tally] = best_by([&](const std::string& name, const Tally& own) {
    return std::tuple(own.wrong > 0, most_runs - own.met, contains(wrong_somewhere, name), own.total_seconds);
  });
  const auto is_sharp = [&](const std::string& name, const Tally& own) {
    return own.summed && own.relative <= sharp_relative_error && !contains(wrong_somewhere, name);
  };
  const auto [sharpest, sharp] = best_by([&](const std::string& name, const Tally& own) {
    return std::tuple(!is_sharp(name, own), most_runs - own.answered(), own.relative);
  });
  const std::string gaps =
      sharp.answered() < most_runs ? fmt::format(" (answered {} of {})", sharp.answered(), most_runs) : "";
  const bool usable = tally.wrong == 0 && tally.met > 0;
  return {group.name(),
          usable ? Cell(use, tally.met == most_runs ? Tone::good : Tone::plain) : Cell("none", Tone::wrong),
          Cell::share(tally.met, most_runs),
          tally.seconds ? Cell::number(1e3 * *tally.seconds, 2) : "",
          is_sharp(sharpest, sharp) ? sharpest + gaps : "none",
          is_sharp(sharpest, sharp) ? Cell::error(sharp.relative) : ""};
}

}  // namespace

Table class_table(const Results& results, double tolerance) {
  Table table{"classes-" + slug(significant(tolerance, 3)),
              "Solvers by stiffness class, at a tolerance of " + significant(tolerance, 3),
              "Error is the worst summed error of the runs that finished; steps and ms are their medians. "
              "Trouble counts the runs that "
              "were silently wrong (W), failed (F) or declined (D). " +
                  results.provenance()};
  table.add_columns({"Solver"});
  std::vector<Group> groups = stiffness_classes();
  std::erase_if(groups, [&](const Group& group) { return cases_in(results, group, tolerance) == 0; });
  for (const Group& group : groups) {
    const std::size_t cases = cases_in(results, group, tolerance);
    table.add_columns({"error", "steps", "ms", "trouble"},
                      fmt::format("{} ({} case{})", group.name(), cases, cases == 1 ? "" : "s"));
  }
  for (const SolverRecord& solver : results.record().solvers) {
    std::vector<Cell> row{solver.name};
    std::size_t runs = 0;
    for (const Group& group : groups) {
      const Tally tally(results.runs_of(solver.name, group, tolerance));
      runs += tally.total;
      const bool unscored = tally.total > tally.failed + tally.declined;
      row.push_back(tally.summed
                        ? Cell::error(*tally.summed).with(tally.wrong > 0 ? Tone::wrong : Tone::plain)
                        : Cell(unscored ? "no reference" : "", Tone::failed));
      row.push_back(tally.steps ? Cell::number(*tally.steps, 3) : "");
      row.push_back(tally.seconds ? Cell::number(1e3 * *tally.seconds, 2) : "");
      row.push_back(tally.trouble());
    }
    if (runs > 0) table.rows.push_back(std::move(row));
  }
  return table;
}

Table recommendation_table(const Results& results) {
  Table table{
      "recommendations", "Which solver to use",
      "Of the solvers that were never silently wrong in the class, the one whose summed error most "
      "often met the tolerance; among equals, one that was not silently wrong elsewhere, and then "
      "the quickest in all. For rare events, of those that were silently wrong nowhere and gave every state "
      "to a relative 1e-6, the one that answered most often; among equals, the most accurate. " +
          results.tolerance_words() + " " + results.provenance()};
  table.add_columns({"Class", "Use", "Met", "Median ms", "For rare events", "Relative error"});
  for (const Group& group : classes_and_sizes()) {
    if (auto row = recommendation(results, group); !row.empty()) table.rows.push_back(std::move(row));
  }
  return table;
}

Table silently_wrong_table(const Results& results) {
  Table table{"silently-wrong", "Solvers that were silently wrong",
              "A run is silently wrong when it finishes without complaint and misses its tolerance more than "
              "a hundredfold, in the norm "
              "that its solver promises. " +
                  results.tolerance_words() + " " + results.provenance()};
  table.add_columns({"Solver", "Runs", "Norm", "Worst case", "Tolerance", "Error"});
  for (const SolverRecord& solver : results.record().solvers) {
    const RunRecord* worst = nullptr;
    std::size_t wrong = 0;
    std::size_t total = 0;
    for (const RunRecord& run : results.record().runs) {
      if (run.solver != solver.name) continue;
      ++total;
      if (!run.silently_wrong || !run.accuracy) continue;
      ++wrong;
      if (worst == nullptr || run.accuracy->error > worst->accuracy->error) worst = &run;
    }
    if (worst == nullptr) continue;
    table.rows.push_back({solver.name, Cell::share(wrong, total).with(Tone::wrong), solver.promise,
                          results.link_to(results.case_of(*worst)), Cell::number(worst->tolerance),
                          Cell::error(worst->accuracy->error)});
  }
  return table;
}

}  // namespace stiffbench::core
