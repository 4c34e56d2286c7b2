#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "solvers/external/protocol.hpp"

namespace stiffbench::core {

/// Another question whose exact answer gives the same distribution at the last time.
struct Variant {
  Query query;
  /// For each of its states, the state of the original that it counts towards.
  std::vector<State> counts_towards;

  Vector translated(const Vector& distribution, std::size_t states) const;
};

/// Asks for the distribution at a query's last time; nothing when the solver gives none.
using AskLast = std::function<std::optional<Vector>(const Query&)>;

/// A property of the exact solution that needs no reference. Every transformation is exact in binary64.
struct Relation {
  std::string name;
  std::optional<Variant> (*vary)(const Query& query, const AskLast& ask);
};

const std::vector<Relation>& relations();

}  // namespace stiffbench::core
