#pragma once

#include "solvers/solver.hpp"

namespace stiffbench::core {

/// With compensated summation.
double weighted_sum(const Vector& weights, const Vector& values);

/// Σ |weight|·|value|.
double weighted_magnitude(const Vector& weights, const Vector& values);

/// Among the `possible` states, if those are given.
double largest_weight(const Vector& weights, const StateSet* possible = nullptr);

/// An absolute error as a share of the truth, which may lie that far below `value`. Values under 1e-280 count
/// as that.
double relative_to(double value, double error);

/// The solution's own bound, in the sense that the request gives to its tolerance. Infinite where it has
/// none. Every state is taken to be reachable.
double stated_error(const Request& request, const Solution& solution);

}  // namespace stiffbench::core
