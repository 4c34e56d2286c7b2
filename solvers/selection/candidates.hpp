#pragma once

#include "solvers/solver.hpp"

/// What `auto` needs of the methods that it chooses among.
namespace stiffbench::core {

/// What a method expects of a request before it runs: its work, and the least error that it can state.
struct Forecast {
  double work = 0;
  double least_error = 0;
  /// False where the work depends on how soon an iteration converges.
  bool sure = true;
  /// The share of the work that it takes when all goes well.
  double hoped_share = 1;
};

/// Chains with few transitions a state tend to be lines and trees. They factor without fill, and their states
/// are numbered outwards.
inline bool is_line_like(const Chain& chain) { return chain.transition_count() < 3 * chain.size(); }

Forecast forecast_squaring(const Request& request);
Forecast forecast_uniformization(const Request& request);
Forecast forecast_rational_krylov(const Request& request);

/// `squaring` without its repeat in 80 bits, where only a summed error is asked and binary64 gives that.
Solver squaring_in_the_norm_asked();

/// Uniformization in the hope that the chain provably settles long before the last time. False once it seems
/// that it will not within `most_work`.
bool solve_if_soon_settled(const Request& request, double most_work, Solution& solution);

}  // namespace stiffbench::core
