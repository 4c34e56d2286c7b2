#pragma once

#include <memory>
#include <vector>

#include "cases/language/system.hpp"
#include "cases/model.hpp"

namespace stiffbench::core {

/// The reachable states of a system. They are explored once; the rates can then be worked out for any values
/// of the parameters. Exploring keeps no transitions, so a state space that explodes is refused in little
/// memory.
class StateSpace {
 public:
  /// Explores under each setting of the parameters, and through the system's remaps. With `rates_open`, a
  /// rate that reads a parameter counts as positive, since another value may make it so.
  StateSpace(System system, const std::vector<Vector>& settings, bool rates_open = false);

  std::shared_ptr<const StateTable> table() const { return table_; }

  Regime regime(const Vector& parameters) const;
  std::vector<State> remap(std::size_t which, const Vector& parameters) const;
  std::vector<Label> labels() const;
  StateSet initial_states() const;

 private:
  System system_;
  std::shared_ptr<StateTable> table_;
  std::unique_ptr<StateIndex> index_;
  std::size_t transitions_ = 0;
};

}  // namespace stiffbench::core
