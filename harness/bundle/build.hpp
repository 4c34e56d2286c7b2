#pragma once

#include <optional>

#include "harness/bundle/bundle.hpp"
#include "harness/bundle/parametric.hpp"

namespace stiffbench::core {

struct BuildOptions {
  double tolerance = 1e-8;
  bool pointwise = false;
  /// Absent for adaptive cross approximation up to three parameters, and the tensor train from four.
  std::optional<CrossMethod> method;
  /// See CheckPoints.
  std::size_t check_points = 0;
  std::uint64_t seed = 1;
  bool show_progress = false;
};

std::string_view name_of(CrossMethod method);

struct Built {
  Bundle bundle;
  Vector worst_point;
  /// Variables along which the measure is not smooth enough for the pieces allowed.
  std::vector<std::string> rough_axes;
};

/// Builds, measures the error at fresh points, and builds more finely while that is over the tolerance.
Built build_bundle(const ParametricMeasure& measure, const BuildOptions& options);

}  // namespace stiffbench::core
