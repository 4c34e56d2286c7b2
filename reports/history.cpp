#include <cmath>
#include <set>

#include "reports/comparison.hpp"
#include "reports/figures.hpp"
#include "reports/page.hpp"
#include "reports/report.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// The nights, counted from 0, on which a solver's accuracy or work changed, and those on which its time did.
struct Turns {
  std::map<std::string, std::set<std::size_t>> accuracy;
  std::map<std::string, std::set<std::size_t>> time;
};

std::string short_commit(const Record& night) { return night.environment.commit.substr(0, 7); }

Table find_turns(const std::vector<Record>& nights, Turns& turns) {
  Table table{"turns", "What changed, and at which commit",
              "Each night against the one before, by the rules of compare; one example for each solver."};
  table.add_columns({"Night", "Commit", "Solver", "Runs", "Verdict", "For example"});
  for (std::size_t night = nights.size(); night-- > 1;) {
    std::map<std::pair<std::string, Verdict>, std::vector<Change>> groups;
    for (const Change& change : compare_records(nights[night - 1], nights[night], true)) {
      if (change.verdict == Verdict::same) continue;
      groups[{change.solver, change.verdict}].push_back(change);
      if (change.detail.find("time ") != std::string::npos) turns.time[change.solver].insert(night);
      if (!change.detail.starts_with("time ")) turns.accuracy[change.solver].insert(night);
    }
    for (const auto& [key, changes] : groups) {
      table.rows.push_back({nights[night].environment.started, short_commit(nights[night]), key.first,
                            Cell::count(changes.size()),
                            Cell(std::string(name_of(key.second)),
                                 changes[0].is_regression() ? Cell::Tone::wrong : Cell::Tone::plain),
                            changes[0].case_name + ": " + changes[0].detail});
    }
  }
  return table;
}

/// The mean correct digits, where a run that did not finish has none; or the geometric mean of the times.
std::optional<double> mean_of(const Record& night, const std::string& solver, bool of_digits) {
  double sum = 0;
  double count = 0;
  for (const RunRecord& run : night.runs) {
    if (run.solver != solver || (of_digits ? run.finished() && !run.accuracy : !run.time)) continue;
    ++count;
    if (!of_digits) sum += std::log(std::max(run.time->seconds, 1e-9));
    if (of_digits && run.accuracy) sum += std::max(0.0, run.accuracy->mescd);
  }
  if (count == 0) return std::nullopt;
  return of_digits ? sum / count : std::exp(sum / count);
}

}  // namespace

std::string history_page(const std::vector<Record>& nights) {
  Turns turns;
  const Table table = find_turns(nights, turns);
  std::vector<SolverRecord> solvers;
  PlotAxis axis{"night", false, std::pair(-0.6, static_cast<double>(nights.size()) - 0.4)};
  for (std::size_t night = 0; night < nights.size(); ++night) {
    for (const SolverRecord& solver : nights[night].solvers) {
      if (find_named(solvers, solver.name) == nullptr) solvers.push_back(solver);
    }
    const std::string& started = nights[night].environment.started;
    if (night % (1 + nights.size() / 5) == 0)
      axis.tics.emplace_back(night, started.substr(std::min<std::size_t>(5, started.size()), 5));
  }
  const auto panels = [&](const PlotAxis& y_axis, bool of_digits) {
    return solver_panels(
        solvers, {axis, y_axis, {}, of_digits}, [&](const SolverRecord& solver, Panel& panel) {
          Series& series =
              panel.series.emplace_back(Series{solver.name, Series::Kind::marked_line, solver.style});
          for (std::size_t night = 0; night < nights.size(); ++night) {
            const auto value = mean_of(nights[night], solver.name, of_digits);
            series.rows.push_back(value ? std::vector{static_cast<double>(night), *value}
                                        : std::vector<double>{});
            if (value && (of_digits ? turns.accuracy : turns.time)[solver.name].contains(night))
              panel.notes.emplace_back(night, *value, short_commit(nights[night]));
          }
        });
  };
  Page page("stiffbench history",
            fmt::format("{} nights, from {} to {}.", nights.size(), nights.front().environment.started,
                        nights.back().environment.started));
  page.add_section("Over the nights");
  page.add_figure(
      {"history",
       "Digits and time",
       "Each solver's mean correct digits (mescd; a run that did not finish has none) and the geometric mean "
       "of its times. "
       "A commit is written where some run of that solver changed.",
       {panels({"correct digits", false, std::pair(0.0, 18.0)}, true), panels({"seconds", true}, false)}});
  page.add_section("Changes");
  table.rows.empty() ? page.add_paragraph("Nothing has changed.") : page.add_table(table);
  return page.html();
}

}  // namespace stiffbench::core
