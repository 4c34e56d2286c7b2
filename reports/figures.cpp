#include "reports/figures.hpp"

#include <cmath>

#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

std::vector<SolverRecord> solvers_on(const Results& results, const CaseRecord& entry) {
  std::vector<SolverRecord> solvers = results.record().solvers;
  const Runs& runs = results.runs_on(entry);
  std::erase_if(solvers, [&](const SolverRecord& solver) {
    return std::none_of(runs.begin(), runs.end(),
                        [&](const RunRecord* run) { return run->solver == solver.name; });
  });
  return solvers;
}

bool spans_decades(const std::vector<double>& values, double ratio) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return !values.empty() && *low > 0 && *high > ratio * *low;
}

/// Failed runs have no place of their own along the axis, so each solver's goes a little right of the one
/// before.
double spot_for_failure(const Panel& panel) {
  const auto [low, high] = *panel.x.range;
  const auto earlier = std::count_if(panel.series.begin(), panel.series.end(),
                                     [](const Series& series) { return !series.title.empty(); });
  const double share = 0.08 + 0.1 * static_cast<double>(earlier % 9);
  return panel.x.logarithmic ? low * std::pow(high / low, share) : low + (high - low) * share;
}

std::string title_with(const std::string& solver, const Runs& unfinished, std::size_t runs) {
  if (unfinished.empty()) return solver;
  const bool declined = std::all_of(unfinished.begin(), unfinished.end(),
                                    [](const RunRecord* run) { return run->status == "declined"; });
  return fmt::format("{} ({}{})", solver, runs > 1 ? fmt::format("{} ", unfinished.size()) : "",
                     declined ? "declined" : "failed");
}

void add_with_failures(Panel& panel, const SolverRecord& solver, Series series, const Runs& unfinished,
                       std::size_t runs) {
  if (!unfinished.empty())
    panel.series.push_back({"", Series::Kind::points, solver.style, {{spot_for_failure(panel), failed_row}}});
  series.title = title_with(solver.name, unfinished, runs);
  series.style = solver.style;
  panel.series.push_back(std::move(series));
}

PlotAxis axis_over(const std::string& label, std::vector<double> values, bool logarithmic) {
  if (logarithmic) std::erase_if(values, [](double value) { return !(value > 0); });
  if (values.empty()) values.push_back(1);
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  if (logarithmic) return {label, true, std::pair(*low / 3.2, *high * 3.2)};
  return {label, false, std::pair(0.0, *high > 0 ? *high * 1.04 : 1)};
}

Figure measure_figure(const Results& results, const CaseRecord& entry, const Curve& curve) {
  const double tolerance = results.tightest_on(entry);
  const PlotAxis time_axis = axis_over("time", entry.times, spans_decades(entry.times, 500));
  Panel top{time_axis,
            {curve.name, spans_decades(curve.values, 1e3)},
            {{"certified reference", Series::Kind::marked_line}}};
  for (std::size_t i = 0; i < entry.times.size(); ++i)
    top.series[0].rows.push_back({entry.times[i], curve.values[i]});
  const auto errors = solver_panels(
      solvers_on(results, entry), {time_axis, error_axis("relative error")},
      [&](const SolverRecord& solver, Panel& panel) {
        const RunRecord* run = results.find(entry, solver.name, tolerance);
        if (run == nullptr) return;
        const MeasureScore* answer = find_named(run->measures, curve.name);
        Series series;
        Series intervals{solver.name + ", 95% intervals", Series::Kind::intervals, solver.style};
        for (std::size_t i = 0; answer != nullptr && i < std::min(answer->values.size(), entry.times.size());
             ++i) {
          const double error = std::abs(answer->values[i] - curve.values[i]);
          if (std::abs(curve.values[i]) > smallest_scored)
            series.rows.push_back({entry.times[i], on_error_axis(error / std::abs(curve.values[i]))});
          if (i < answer->half_widths.size() && i % (1 + entry.times.size() / 50) == 0) {
            intervals.rows.push_back({entry.times[i], answer->values[i], answer->half_widths[i]});
          }
        }
        // Intervals would swamp a curve that they say nothing about, so only a study that asks for them shows
        // them.
        const bool studied = std::any_of(entry.published.begin(), entry.published.end(),
                                         [&](auto& own) { return own.solver == solver.name; });
        if (studied && !intervals.rows.empty()) top.series.push_back(std::move(intervals));
        add_with_failures(panel, solver, std::move(series), run->finished() ? Runs{} : Runs{run}, 1);
      });
  return {fmt::format("{}-measure-{}", results.id_of(entry), &curve - entry.measures.data() + 1),
          fmt::format("{}: {} over time", entry.name, curve.name),
          fmt::format("{}, and beneath it each solver's relative error at a tolerance of {}. {}",
                      curve.property, significant(tolerance, 3), results.provenance()),
          {{top}, errors}};
}

using Cost = std::optional<double> (*)(const RunRecord&);

std::optional<double> seconds_of(const RunRecord& run) {
  return run.time ? std::optional(run.time->seconds) : std::nullopt;
}

std::optional<double> error_of(const RunRecord& run) {
  return run.accuracy ? run.accuracy->summed_error() : run.disagreement;
}

std::vector<Panel> error_against(const Results& results, const CaseRecord& entry, const std::string& label,
                                 Cost cost, bool has_key) {
  std::vector<double> costs;
  for (const RunRecord* run : results.runs_on(entry))
    costs.push_back(run->finished() && cost(*run) ? std::max(*cost(*run), 1e-9) : 0);
  if (cost == steps_of) std::replace(costs.begin(), costs.end(), 1e-9, 1.0);
  const Panel blank{axis_over(label, costs, true),
                    error_axis(entry.certified ? "summed error" : "disagreement"),
                    {},
                    has_key};
  return solver_panels(solvers_on(results, entry), blank, [&](const SolverRecord& solver, Panel& panel) {
    Series series;
    Runs unfinished;
    std::size_t runs = 0;
    for (const double tolerance : results.tolerances()) {
      const RunRecord* run = results.find(entry, solver.name, tolerance);
      if (run == nullptr) continue;
      ++runs;
      if (!run->finished()) unfinished.push_back(run);
      if (cost(*run) && error_of(*run))
        series.rows.push_back(
            {std::max(*cost(*run), cost == steps_of ? 1 : 1e-9), on_error_axis(*error_of(*run))});
    }
    add_with_failures(panel, solver, std::move(series), unfinished, runs);
  });
}

Figure sweep_figure(const Results& results, const std::string& name,
                    const std::vector<const CaseRecord*>& cases) {
  const double tolerance = results.tightest_on(*cases[0]);
  const auto panels = [&](const PlotAxis& axis, bool of_error) {
    return solver_panels(
        solvers_on(results, *cases[0]), {{"rate ratio", true}, axis, {}, of_error},
        [&](const SolverRecord& solver, Panel& panel) {
          Series series{"", Series::Kind::marked_line, solver.style};
          Series failures{"", Series::Kind::points, solver.style};
          Runs unfinished;
          for (const CaseRecord* entry : cases) {
            const RunRecord* run = results.find(*entry, solver.name, tolerance);
            if (run == nullptr) continue;
            const auto value = of_error ? error_of(*run) : seconds_of(*run);
            series.rows.push_back(
                value ? std::vector{entry->rate_ratio, of_error ? on_error_axis(*value) : *value}
                      : std::vector<double>{});
            if (run->finished()) continue;
            unfinished.push_back(run);
            const double nudge = std::pow(1.18, static_cast<double>(solver.style % 7) - 3);
            failures.rows.push_back(
                {entry->rate_ratio * nudge, of_error ? failed_row : axis.tics.back().first});
          }
          series.title = title_with(solver.name, unfinished, cases.size());
          panel.series.insert(panel.series.end(), {series, failures});
        });
  };
  const PlotAxis time_axis{"seconds",
                           true,
                           std::pair(1e-6, 1e3),
                           {{1e-6, "1e-6"}, {1e-4, "1e-4"}, {1e-2, "0.01"}, {1, "1"}, {300, "failed"}}};
  return {"sweep-" + results.id_of(*cases[0]).substr(std::string_view("case-").size()),
          name + ": error and cost against stiffness",
          fmt::format("{} states, at a tolerance of {}. {}", cases[0]->states, significant(tolerance, 3),
                      results.provenance()),
          {panels(error_axis("summed error"), true), panels(time_axis, false)}};
}

}  // namespace

std::vector<Panel> solver_panels(const std::vector<SolverRecord>& solvers, const Panel& blank,
                                 const std::function<void(const SolverRecord&, Panel&)>& draw) {
  constexpr std::size_t colours = 7;
  std::vector<Panel> panels(std::clamp<std::size_t>((solvers.size() + colours - 1) / colours, 1, 4), blank);
  for (std::size_t i = 0; i < solvers.size(); ++i)
    draw(solvers[i], panels[i * panels.size() / solvers.size()]);
  return panels;
}

std::vector<Figure> measure_figures(const Results& results, const CaseRecord& entry) {
  std::vector<Figure> figures;
  for (const Curve& curve : entry.measures) {
    const bool studied = std::any_of(entry.published.begin(), entry.published.end(),
                                     [&](auto& own) { return own.quantity == curve.name && !own.time; });
    if (curve.values.size() != entry.times.size() || entry.times.empty() || !(figures.empty() || studied))
      continue;
    figures.push_back(measure_figure(results, entry, curve));
  }
  return figures;
}

Figure work_precision_figure(const Results& results, const CaseRecord& entry) {
  const Runs& runs = results.runs_on(entry);
  const bool timed =
      std::any_of(runs.begin(), runs.end(), [](const RunRecord* run) { return run->time.has_value(); });
  Figure figure{
      results.id_of(entry) + "-work", entry.name + ": work and precision",
      fmt::format("{}, with a point for each tolerance. {} {}",
                  entry.certified
                      ? "The worst summed error over the times"
                      : "There is no certified reference: this is each solver's distance from the others",
                  results.tolerance_words(), results.provenance())};
  if (timed) figure.rows.push_back(error_against(results, entry, "seconds", seconds_of, true));
  figure.rows.push_back(error_against(results, entry, "steps", steps_of, !timed));
  return figure;
}

std::vector<Figure> sweep_figures(const Results& results) {
  std::map<std::string, std::vector<const CaseRecord*>> sweeps;
  for (const CaseRecord& entry : results.record().cases) {
    if (!entry.series.empty() && !results.runs_on(entry).empty()) sweeps[entry.series].push_back(&entry);
  }
  std::vector<Figure> figures;
  for (auto& [name, cases] : sweeps) {
    std::stable_sort(cases.begin(), cases.end(),
                     [](auto* a, auto* b) { return a->rate_ratio < b->rate_ratio; });
    if (cases.back()->rate_ratio > 2 * cases.front()->rate_ratio)
      figures.push_back(sweep_figure(results, name, cases));
  }
  return figures;
}

}  // namespace stiffbench::core
