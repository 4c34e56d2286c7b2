#include <cmath>

#include "reports/tables.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

using Tone = Cell::Tone;

Cell digits_cell(const RunRecord* run, bool relative) {
  if (run == nullptr) return "";
  if (!run->finished()) return {run->status == "declined" ? "D" : "F", Tone::failed};
  if (!run->accuracy) return {"?", Tone::failed};
  const double digits =
      std::floor(std::clamp(relative ? run->accuracy->scd : run->accuracy->mescd, 0.0, 99.0));
  Cell cell = Cell::number(digits);
  cell.shade = digits / 16;
  if (!run->silently_wrong) return cell;
  return {cell.text + "!", Tone::wrong};
}

Cell outcome_cell(const RunRecord& run) {
  if (!run.finished()) return {run.status, Tone::failed};
  if (run.silently_wrong) return {"silently wrong", Tone::wrong};
  if (!run.accuracy) return {"no reference", Tone::failed};
  if (run.accuracy->bound_held == false) return {"broke its bound", Tone::wrong};
  if (run.accuracy->coverage) return fmt::format("covered {:.0f}%", 100 * *run.accuracy->coverage);
  return run.accuracy->met_tolerance ? Cell("met", Tone::good) : Cell("missed");
}

std::string remark_on(const RunRecord& run) {
  if (run.disagreement) return "differs from the others by " + Cell::error(*run.disagreement).text;
  return run.finished() && !run.method.empty() ? "picked " + run.method : run.message;
}

std::vector<Cell> run_cells(const RunRecord& run) {
  std::vector<Cell> row{run.solver, Cell::number(run.tolerance), outcome_cell(run)};
  std::optional<double> of_measures;
  for (const MeasureScore& measure : run.measures) {
    if (measure.relative_error) of_measures = worse(of_measures.value_or(0), measure.relative_error->value);
  }
  row.push_back(run.accuracy ? Cell::error(run.accuracy->summed_error()) : "");
  row.push_back(run.accuracy ? Cell::error(run.accuracy->relative.value) : "");
  row.push_back(of_measures ? Cell::error(*of_measures) : "");
  for (const char* counter : {"steps", "function_evaluations", "linear_solves"}) {
    row.push_back(run.work.contains(counter) ? Cell::count(run.work.at(counter)) : "");
  }
  row.push_back(milliseconds(run.time));
  row.emplace_back(remark_on(run));
  return row;
}

}  // namespace

Table digits_map(const Results& results, bool relative) {
  Table table{relative ? "digits-relative" : "digits-mixed",
              relative ? "Correct digits of the worst state, however small (scd)"
                       : "Correct digits, where small states count for little (mescd)",
              fmt::format("Whole digits of the error over {}, at each case's tightest tolerance. ! silently "
                          "wrong, F failed, D declined, "
                          "? no certified reference. {} {}",
                          relative ? "the probability, in states above 1e-280" : "0.001 plus the probability",
                          results.tolerance_words(), results.provenance())};
  table.is_map = true;
  table.add_columns({"Case"});
  table.add_columns(names_of(results.record().solvers));
  for (const Group& group : stiffness_classes()) {
    for (const CaseRecord& entry : results.record().cases) {
      if (!group.holds(entry)) continue;
      auto& row = table.rows.emplace_back(1, results.link_to(entry));
      for (const SolverRecord& solver : results.record().solvers) {
        row.push_back(digits_cell(results.find(entry, solver.name, results.tightest_on(entry)), relative));
      }
    }
  }
  return table;
}

Table case_table(const Results& results) {
  Table table{"cases", "The cases",
              "The rate ratio is the largest exit rate over the smallest rate, and qt is the largest exit "
              "rate times the horizon. " +
                  results.provenance()};
  table.add_columns({"Case", "Class", "States", "Transitions", "Rate ratio", "qt", "Reference"});
  for (const CaseRecord& entry : results.record().cases) {
    table.rows.push_back({results.link_to(entry), entry.stiffness, Cell::count(entry.states),
                          Cell::count(entry.transitions), Cell::number(entry.rate_ratio, 3),
                          Cell::number(entry.qt, 2),
                          entry.certified ? Cell(entry.reference) : Cell("not certified", Tone::wrong)});
  }
  return table;
}

Table solver_table(const Results& results) {
  Table table{"solvers", "The solvers",
              "The norm is the one in which a solver is held to its tolerance. " + results.provenance()};
  table.add_columns({"Solver", "Norm", "Heeds tolerance", "Method"});
  for (const SolverRecord& solver : results.record().solvers) {
    table.rows.push_back({solver.name, solver.promise, solver.controls_error ? "yes" : "no",
                          solver.description + (solver.version.empty() ? "" : " (" + solver.version + ")")});
  }
  return table;
}

Table run_table(const Results& results, const CaseRecord* only) {
  Table table{"runs", only == nullptr ? "Every run" : "Every run on " + only->name,
              "Met and missed refer to the norm that the solver promises. Errors are the worst over the "
              "times; that of the measures is relative. " +
                  results.provenance()};
  table.key_columns = only == nullptr ? 3 : 2;
  if (only == nullptr) table.add_columns({"Case"});
  table.add_columns({"Solver", "Tolerance", "Outcome"});
  table.add_columns({"summed", "relative", "measures"}, "Error");
  table.add_columns({"Steps", "Evaluations", "Solves", "ms", "Remark"});
  for (const RunRecord& run : results.record().runs) {
    if (only != nullptr && run.case_name != only->name) continue;
    table.rows.push_back(run_cells(run));
    if (only == nullptr) table.rows.back().emplace(table.rows.back().begin(), run.case_name);
  }
  return table;
}

Table bundle_table(const Results& results) {
  Table table{"bundles", "Solution bundles against a full grid and plain sampling",
              "The error is the worst at fresh points against certified references, relative to the "
              "measure's largest value, or to each value for "
              "a pointwise bundle. The full grid interpolates 16 Chebyshev points an axis. Sampling takes "
              "the nearest of as many random solves as "
              "the tensor train used. " +
                  results.provenance()};
  table.key_columns = 2;
  table.add_columns(
      {"Bundle", "Method", "Parameters", "Tolerance", "Rank", "Solves", "Values", "Seconds", "True error"});
  for (const BundleRecord& bundle : results.record().bundles) {
    table.rows.push_back(
        {bundle.case_name + ": " + bundle.name, bundle.method, Cell::count(bundle.parameters),
         Cell::number(bundle.tolerance), bundle.rank ? Cell::count(*bundle.rank) : "",
         Cell::count(bundle.solves), Cell::count(bundle.values), Cell::number(bundle.seconds, 2),
         Cell::error(bundle.error).with(bundle.error <= bundle.tolerance ? Tone::good : Tone::failed)});
  }
  return table;
}

}  // namespace stiffbench::core
