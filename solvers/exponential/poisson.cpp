#include "solvers/exponential/poisson.hpp"

#include <algorithm>
#include <cmath>

namespace stiffbench::core {

PoissonWindow::PoissonWindow(long double mean, double tail) : first(static_cast<std::uint64_t>(mean)) {
  // The mode has weight 1 here. Beyond a term the series falls faster than a geometric one, which bounds its
  // sum.
  const long double negligible = tail / 4 * std::min<long double>(1, mean);
  const auto lowest = static_cast<std::uint64_t>(earliest(static_cast<double>(mean), tail));
  const auto mode = static_cast<long double>(first);
  std::vector<long double> terms;
  terms.reserve(static_cast<std::size_t>(latest(static_cast<double>(mean), tail)) - lowest + 8);
  terms.push_back(1);
  long double total = 1;
  for (long double k = mode, term = 1; first > lowest && term * k > negligible * (mean - k); --k, --first) {
    term *= k / mean;
    total += term;
    terms.push_back(term);
  }
  std::reverse(terms.begin(), terms.end());
  for (long double k = mode + 1, term = 1; term * k > negligible * (k - mean); ++k) {
    term *= mean / k;
    total += term;
    terms.push_back(term);
  }
  const long double share = 1 / total;
  weights.resize(terms.size());
  for (std::size_t i = 0; i < terms.size(); ++i) weights[i] = static_cast<double>(terms[i] * share);
}

double PoissonWindow::earliest(double mean, double tail) {
  return std::max(0.0, std::floor(mean - std::sqrt(-2 * std::log(tail / 4)) * std::sqrt(mean)) - 1);
}

double PoissonWindow::latest(double mean, double tail) {
  const double depth = -std::log(tail / 4);
  return mean + std::sqrt(2 * depth) * std::sqrt(mean) + depth / 4 + 2;
}

}  // namespace stiffbench::core
