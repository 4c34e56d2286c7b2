#pragma once

#include <functional>

#include "reports/figure.hpp"
#include "reports/results.hpp"

namespace stiffbench::core {

/// The case's measures over time, each with every solver's error beneath: the first, and those with published
/// values.
std::vector<Figure> measure_figures(const Results& results, const CaseRecord& entry);

/// Error against time and against steps.
Figure work_precision_figure(const Results& results, const CaseRecord& entry);

/// Error and time against the rate ratio, for each sweep.
std::vector<Figure> sweep_figures(const Results& results);

/// Panels side by side, with the solvers dealt out so that no panel is crowded.
std::vector<Panel> solver_panels(const std::vector<SolverRecord>& solvers, const Panel& blank,
                                 const std::function<void(const SolverRecord&, Panel&)>& draw);

}  // namespace stiffbench::core
