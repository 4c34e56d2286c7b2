#pragma once

#include "solvers/solver.hpp"

namespace stiffbench::core {

/// What a method expects of a request before it runs: its work, and the least error that it can state.
struct Forecast {
  double work = 0;
  double least_error = 0;
  /// False where the work depends on how soon an iteration converges.
  bool sure = true;
};

Forecast forecast_squaring(const Request& request);
Forecast forecast_uniformization(const Request& request);
Forecast forecast_rational_krylov(const Request& request);

}  // namespace stiffbench::core
