#include "harness/fuzz/relations.hpp"

#include <algorithm>
#include <numeric>

#include "support/compensated.hpp"
#include "support/random.hpp"

namespace stiffbench::core {
namespace {

Variant unchanged(const Query& query) {
  Variant variant{query, std::vector<State>(query.states)};
  std::iota(variant.counts_towards.begin(), variant.counts_towards.end(), 0U);
  return variant;
}

std::optional<Variant> relabelled(const Query& query, const AskLast& /*ask*/) {
  Variant variant = unchanged(query);
  // One cycle through all the states, so that none keeps its number.
  const std::vector<State> order = Random(query.states).permutation(query.states);
  std::vector<State> label(query.states);
  for (std::size_t i = 0; i < order.size(); ++i) label[order[i]] = order[(i + 1) % order.size()];
  for (Transition& transition : variant.query.transitions)
    transition = {label[transition.from], label[transition.to], transition.rate};
  for (State state = 0; state < query.states; ++state) {
    variant.query.initial[label[state]] = query.initial[state];
    variant.counts_towards[label[state]] = state;
  }
  return variant;
}

std::optional<Variant> rescaled(const Query& query, const AskLast& /*ask*/) {
  Variant variant = unchanged(query);
  const double factor = query.times.back() > 1 ? 0x1p12 : 0x1p-12;
  for (Transition& transition : variant.query.transitions) transition.rate *= factor;
  for (double& time : variant.query.times) time /= factor;
  return variant;
}

std::optional<Variant> split_interval(const Query& query, const AskLast& ask) {
  Variant variant = unchanged(query);
  variant.query.times = {query.times.back() / 2};
  auto halfway = ask(variant.query);
  if (!halfway) return std::nullopt;
  // Mended only as far as it takes to be a valid start. A solver's own error then shows in the comparison.
  for (double& probability : *halfway) probability = std::max(probability, 0.0);
  const double mass = accurate_sum(*halfway);
  if (!(mass > 0.5 && mass < 2)) return std::nullopt;
  for (double& probability : *halfway) probability /= mass;
  variant.query.initial = std::move(*halfway);
  return variant;
}

std::optional<Variant> with_twins(const Query& query, const AskLast& /*ask*/) {
  Variant variant = unchanged(query);
  const auto original = static_cast<State>(query.states / 2);
  const auto twin = static_cast<State>(variant.query.states++);
  variant.counts_towards.push_back(original);
  variant.query.initial.push_back(variant.query.initial[original] /= 2);
  for (std::size_t i = 0; i < query.transitions.size(); ++i) {
    const auto [from, to, rate] = query.transitions[i];
    if (to == original) {
      variant.query.transitions[i].rate = rate / 2;
      variant.query.transitions.push_back({from, twin, rate / 2});
    }
    if (from == original) variant.query.transitions.push_back({twin, to, rate});
  }
  return variant;
}

std::optional<Variant> with_self_loops(const Query& query, const AskLast& /*ask*/) {
  Variant variant = unchanged(query);
  StateSet looped(query.states);
  // No faster than the state's own transitions, so that a solver may add and subtract it without harm.
  for (const Transition& transition : query.transitions) {
    if (!looped[transition.from])
      variant.query.transitions.push_back({transition.from, transition.from, transition.rate});
    looped[transition.from] = true;
  }
  return variant;
}

}  // namespace

Vector Variant::translated(const Vector& distribution, std::size_t states) const {
  Vector original(states);
  for (std::size_t state = 0; state < distribution.size(); ++state)
    original[counts_towards[state]] += distribution[state];
  return original;
}

const std::vector<Relation>& relations() {
  static const std::vector<Relation> all{{"relabelling", relabelled},
                                         {"rescaling", rescaled},
                                         {"splitting", split_interval},
                                         {"twins", with_twins},
                                         {"self-loops", with_self_loops}};
  return all;
}

}  // namespace stiffbench::core
