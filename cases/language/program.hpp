#pragma once

#include <cstdint>
#include <vector>

#include "cases/language/expression.hpp"

namespace stiffbench::core {

/// Expressions with their names resolved, ready to be evaluated in millions of states. All values are
/// doubles, which hold the language's integers exactly; variables are read from numbered slots.
class Program {
 public:
  using Id = std::uint32_t;

  struct Step {
    Operator operation;
    Id operand;
  };

  Id constant(double value, const Place& place);
  Id slot(std::size_t index, const Place& place);
  Id unary(Operator operation, Id operand, const Place& place);
  /// The first step's operation is unused.
  Id fold(const std::vector<Step>& steps, const Place& place);
  Id choice(Id condition, Id then, Id otherwise, const Place& place);

  const Place& place(Id id) const { return places_[id]; }
  std::size_t size() const { return nodes_.size(); }

  double evaluate(Id id, const double* slots) const {
    const Node& node = nodes_[id];
    if (node.kind == Kind::slot) return slots[node.first];
    return node.kind == Kind::constant ? node.value : evaluate_inner(id, slots);
  }

 private:
  enum class Kind : std::uint8_t { constant, slot, unary, fold, all, any, choice };

  struct Node {
    Kind kind;
    /// A slot's index, or the first of `count` steps.
    std::uint32_t first = 0;
    std::uint32_t count = 0;
    double value = 0;
  };

  Id add(Node node, const Place& place);
  Id add(Kind kind, const std::vector<Step>& steps, const Place& place);
  double evaluate_inner(Id id, const double* slots) const;

  std::vector<Node> nodes_;
  std::vector<Place> places_;
  std::vector<Step> steps_;
};

}  // namespace stiffbench::core
