#include "harness/bundle/analysis.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/random/sobol.hpp>
#include <cmath>

#include "support/numbers.hpp"

namespace stiffbench::core {
namespace {

constexpr std::size_t sample_count = std::size_t{1} << 17U;

/// The parameter as its distribution sees it: equal steps of position are equally likely.
Axis as_distributed(const Axis& axis, bool log_uniform) {
  if (log_uniform && axis.low <= 0)
    refuse({"--distribution"}, "{} reaches {}, so it cannot be log-uniform", axis.name, shortest(axis.low));
  return {axis.name, axis.low, axis.high, log_uniform};
}

struct Rule {
  Vector nodes;
  Vector weights;
};

/// Gauss-Legendre on each of the axis's pieces, in the variable in which the bundle is a polynomial.
Rule rule_for(const Axis& axis, bool log_uniform) {
  using Gauss = boost::math::quadrature::gauss<double, 30>;
  Rule rule;
  double total = 0;
  for (std::size_t piece = 0; piece < axis.counts.size(); ++piece) {
    const double half = (axis.breaks[piece + 1] - axis.breaks[piece]) / 2;
    for (std::size_t i = 0; i < 2 * Gauss::abscissa().size(); ++i) {
      const double value =
          axis.value_at(axis.breaks[piece] + half * (1 + (i % 2 == 0 ? 1 : -1) * Gauss::abscissa()[i / 2]));
      rule.nodes.push_back(value);
      rule.weights.push_back(half * Gauss::weights()[i / 2] * (axis.logarithmic ? value : 1) /
                             (log_uniform ? value : 1));
      total += rule.weights.back();
    }
  }
  for (double& weight : rule.weights) weight /= total;
  std::vector<std::pair<double, double>> sorted;
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) sorted.emplace_back(rule.nodes[i], rule.weights[i]);
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t i = 0; i < sorted.size(); ++i) std::tie(rule.nodes[i], rule.weights[i]) = sorted[i];
  return rule;
}

double expectation(const Rule& rule, const Vector& a, const Vector* b = nullptr) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += rule.weights[i] * a[i] * (b == nullptr ? 1 : (*b)[i]);
  return sum;
}

/// E[g(x)·g(y)], where y shares the chosen coordinates with x and draws the others afresh.
double pair_moment(const Train& train, const std::vector<Rule>& rules, const std::vector<bool>& shared) {
  const std::size_t rank = std::max<std::size_t>(rank_of(train), 1);
  Vector pairs(rank * rank);
  pairs[0] = 1;
  for (std::size_t axis = 0; axis < train.size(); ++axis) {
    Vector next(pairs.size());
    for (const Factor& a : train[axis]) {
      const double mean = expectation(rules[axis], a.values);
      for (const Factor& b : train[axis]) {
        const double moment = shared[axis] ? expectation(rules[axis], a.values, &b.values)
                                           : mean * expectation(rules[axis], b.values);
        next[a.to * rank + b.to] += pairs[a.from * rank + b.from] * moment;
      }
    }
    pairs = std::move(next);
  }
  return pairs[0];
}

double mean_of(const Train& train, const std::vector<Rule>& rules) {
  Vector terms(rank_of(train) + 1);
  terms[0] = 1;
  for (std::size_t axis = 0; axis < train.size(); ++axis) {
    Vector next(terms.size());
    for (const Factor& factor : train[axis])
      next[factor.to] += terms[factor.from] * expectation(rules[axis], factor.values);
    terms = std::move(next);
  }
  return terms[0];
}

/// The moments are sums over a tensor train of the measure at the quadrature nodes. Taking off a typical
/// value first keeps a small variance from cancelling.
void add_moments(const Bundle& bundle, double typical, Analysis& analysis) {
  const std::size_t parameters = bundle.axes.size() - 1;
  std::vector<Rule> rules;
  std::vector<std::size_t> sizes;
  for (std::size_t i = 0; i < parameters; ++i) {
    rules.push_back(rule_for(bundle.axes[i + 1], analysis.log_uniform));
    sizes.push_back(rules.back().nodes.size());
  }
  const double size =
      std::max({std::abs(analysis.lowest.value), std::abs(analysis.highest.value), smallest_scored});
  const auto centred = [&](const std::vector<GridPoint>& indices) {
    Vector values;
    Vector point(parameters + 1, analysis.time);
    for (const GridPoint& index : indices) {
      for (std::size_t i = 0; i < parameters; ++i) point[i + 1] = rules[i].nodes[index[i]];
      values.push_back((bundle.value(point) - typical) / size);
    }
    return values;
  };
  Random random(1);
  const Train train = cross_approximate(sizes, centred, {CrossMethod::tensor_train, 1e-13}, random);
  const double mean = mean_of(train, rules);
  const double second = pair_moment(train, rules, std::vector(parameters, true));
  const double variance = std::max(0.0, second - mean * mean);
  analysis.mean = typical + size * mean;
  analysis.deviation = size * std::sqrt(variance);
  if (analysis.deviation <= 10 * std::max(bundle.error, 1e-14) * (bundle.pointwise ? size : bundle.largest))
    return;
  for (std::size_t i = 0; i < parameters; ++i) {
    std::vector<bool> shared(parameters);
    shared[i] = true;
    analysis.first_order.push_back(
        std::clamp((pair_moment(train, rules, shared) - mean * mean) / variance, 0.0, 1.0));
    shared.flip();
    analysis.total.push_back(std::clamp((second - pair_moment(train, rules, shared)) / variance, 0.0, 1.0));
  }
}

/// Descends along one parameter after another, scanning each and polishing with Brent's method.
Analysis::Extreme polish(const Bundle& bundle, Vector point, double sign) {
  constexpr int scan_steps = 32;
  constexpr int most_sweeps = 30;
  double best = sign * bundle.value(point);
  for (int sweep = 0, moves = 1; sweep < most_sweeps && std::exchange(moves, 0) > 0; ++sweep) {
    for (std::size_t i = 1; i < point.size(); ++i) {
      const Axis& axis = bundle.axes[i];
      Vector trial = point;
      const auto try_at = [&](double position) {
        trial[i] = axis.value_at(position);
        const double value = sign * bundle.value(trial);
        if (value < best - 4 * unit_roundoff * std::abs(best)) {
          std::tie(best, point) = std::pair(value, trial);
          ++moves;
        }
        return value;
      };
      for (int step = 0; step <= scan_steps; ++step) try_at(static_cast<double>(step) / scan_steps);
      const double centre = axis.position_of(point[i]);
      boost::math::tools::brent_find_minima(try_at, std::max(0.0, centre - 1.0 / scan_steps),
                                            std::min(1.0, centre + 1.0 / scan_steps), 26);
    }
  }
  return {sign * best, point};
}

}  // namespace

Analysis analyse(const Bundle& bundle, double time, bool log_uniform, const Vector& levels) {
  const std::size_t parameters = bundle.axes.size() - 1;
  std::vector<Axis> distributed;
  for (std::size_t i = 1; i <= parameters; ++i)
    distributed.push_back(as_distributed(bundle.axes[i], log_uniform));
  boost::random::sobol sequence(parameters);
  std::vector<std::pair<double, Vector>> samples(sample_count, {0, {time}});
  for (auto& [value, point] : samples) {
    for (const Axis& axis : distributed)
      point.push_back(axis.value_at(std::ldexp(static_cast<double>(sequence()), -64)));
    value = bundle.value(point);
  }
  std::sort(samples.begin(), samples.end());
  Analysis analysis{.time = time, .log_uniform = log_uniform, .lowest = {infinity}, .highest = {-infinity}};
  for (const double level : levels) {
    if (!(level > 0 && level < 1)) refuse({"--quantiles"}, "the level {} is not between 0 and 1", level);
    analysis.quantiles.emplace_back(level, samples[static_cast<std::size_t>(level * sample_count)].first);
  }
  // Starts well down the ranking may lie in other basins.
  for (std::size_t rank = 1; rank <= sample_count / 8; rank *= 4) {
    const Analysis::Extreme low = polish(bundle, samples[rank - 1].second, 1);
    const Analysis::Extreme high = polish(bundle, samples[sample_count - rank].second, -1);
    if (low.value < analysis.lowest.value) analysis.lowest = low;
    if (high.value > analysis.highest.value) analysis.highest = high;
  }
  add_moments(bundle, samples[sample_count / 2].first, analysis);
  return analysis;
}

}  // namespace stiffbench::core
