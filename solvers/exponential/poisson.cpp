#include "solvers/exponential/poisson.hpp"

#include <algorithm>
#include <cmath>

namespace stiffbench::core {

PoissonWindow::PoissonWindow(long double mean, double tail) : first(static_cast<std::uint64_t>(mean)) {
  // The mode has weight 1 here. Beyond a term the series falls faster than a geometric one, which bounds its
  // sum.
  const long double negligible = tail / 4 * std::min<long double>(1, mean);
  const auto lowest = static_cast<std::uint64_t>(earliest(static_cast<double>(mean), tail));
  const std::uint64_t mode = first;
  std::vector<long double> terms{1};
  for (; first > lowest && terms.back() * static_cast<long double>(first) >
                               negligible * (mean - static_cast<long double>(first));
       --first) {
    terms.push_back(terms.back() * static_cast<long double>(first) / mean);
  }
  std::reverse(terms.begin(), terms.end());
  for (auto k = static_cast<long double>(mode + 1); terms.back() * k > negligible * (k - mean); ++k)
    terms.push_back(terms.back() * mean / k);
  long double total = 0;
  for (const long double term : terms) total += term;
  weights.reserve(terms.size());
  for (const long double term : terms) weights.push_back(static_cast<double>(term / total));
}

double PoissonWindow::earliest(double mean, double tail) {
  return std::max(0.0, std::floor(mean - std::sqrt(-2 * std::log(tail / 4)) * std::sqrt(mean)) - 1);
}

double PoissonWindow::latest(double mean, double tail) {
  const double depth = -std::log(tail / 4);
  return mean + std::sqrt(2 * depth) * std::sqrt(mean) + depth / 4 + 2;
}

}  // namespace stiffbench::core
