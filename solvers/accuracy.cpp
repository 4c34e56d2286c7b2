#include "solvers/accuracy.hpp"

#include <algorithm>
#include <cmath>

#include "support/compensated.hpp"
#include "support/numbers.hpp"

namespace stiffbench::core {

double weighted_sum(const Vector& weights, const Vector& values) {
  CompensatedSum sum;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] != 0) sum.add(weights[i] * values[i]);
  }
  return sum.value();
}

double weighted_magnitude(const Vector& weights, const Vector& values) {
  double sum = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) sum += std::abs(weights[i] * values[i]);
  return sum;
}

double largest_weight(const Vector& weights, const StateSet* possible) {
  double largest = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (possible == nullptr || (*possible)[i]) largest = std::max(largest, std::abs(weights[i]));
  }
  return largest;
}

double relative_to(double value, double error) {
  return worse(0, error / std::max(std::abs(value) - error, smallest_scored));
}

double stated_error(const Request& request, const Solution& solution) {
  if (solution.status != Status::finished || !solution.error) return infinity;
  const ErrorBound& bound = *solution.error;
  if (request.norm != Norm::relative) return bound.relative + bound.summed;
  if (bound.summed == 0) return bound.relative;
  double worst = 0;
  for (std::size_t time = 0; time < request.times.size(); ++time) {
    const auto judge = [&](bool accumulated, const Vector* weights) {
      const Vector& values = (accumulated ? solution.sojourn : solution.probabilities)[time];
      const double summed = bound.summed * (accumulated ? request.times[time] : 1);
      worst =
          worse(worst, weights == nullptr
                           ? relative_to(*std::min_element(values.begin(), values.end()), summed)
                           : relative_to(weighted_sum(*weights, values), summed * largest_weight(*weights)));
    };
    for (const Watch& watch : request.watched) judge(watch.accumulated, watch.weights);
    if (request.only_watched) continue;
    judge(false, nullptr);
    if (request.sojourn) judge(true, nullptr);
  }
  return std::min(bound.relative + worst, request.only_watched ? bound.watched.value_or(infinity) : infinity);
}

}  // namespace stiffbench::core
