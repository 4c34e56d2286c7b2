#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "cases/language/system.hpp"
#include "support/numbers.hpp"

namespace stiffbench::core {

/// Stands in one state at a time and finds what leaves it.
class Walker {
 public:
  using Key = std::span<const std::uint64_t>;

  Walker(const System& system, const StateTable& table, const Vector& parameters, bool rates_open = false)
      : system_(system), table_(table), rates_open_(rates_open), slots_(system.variables.size()) {
    slots_.insert(slots_.end(), parameters.begin(), parameters.end());
    std::size_t most_parties = 1;
    for (const System::Action& action : system.actions)
      most_parties = std::max(most_parties, action.parties.size());
    enabled_.resize(most_parties);
    keys_.assign(most_parties + 1, StateTable::Key(table.words()));
  }

  void enter(std::size_t state) {
    state_ = state;
    table_.unpack(state, slots_);
    std::copy_n(table_.key(state).begin(), table_.words(), keys_[0].begin());
  }

  double evaluate(Program::Id id) const { return system_.program.evaluate(id, slots_.data()); }

  /// Calls visit(action, target key, rate) for each transition.
  template <typename Visit>
  void for_each_transition(const Visit& visit) {
    for (std::size_t action = 0; action < system_.actions.size(); ++action) {
      const auto& parties = system_.actions[action].parties;
      std::size_t ready = 0;
      while (ready < parties.size() && find_enabled(parties[ready], enabled_[ready])) ++ready;
      if (ready == parties.size())
        combine(0, ready, 1, [&](Key key, double rate) { visit(action, key, rate); });
    }
  }

  /// Where the first rule that applies sends this state.
  Key remapped(const std::vector<System::Command>& rules) {
    if (!find_enabled(rules, enabled_[0])) return keys_[0];
    apply(*enabled_[0].front(), 0);
    return keys_[1];
  }

  double reward(const System::RewardStructure& structure, std::optional<std::size_t> action) const {
    double sum = 0;
    for (const System::RewardItem& item : structure.items) {
      if (item.action != action || evaluate(item.guard) == 0) continue;
      sum += evaluate(item.value);
      if (!std::isfinite(sum))
        refuse(item.place, "the reward is not finite in state {}", table_.name(state_));
    }
    return sum;
  }

 private:
  bool find_enabled(const std::vector<System::Command>& commands,
                    std::vector<const System::Update*>& updates) const {
    updates.clear();
    for (const System::Command& command : commands) {
      if (evaluate(command.guard) == 0) continue;
      for (const System::Update& update : command.updates) updates.push_back(&update);
    }
    return !updates.empty();
  }

  template <typename Visit>
  void combine(std::size_t party, std::size_t parties, double rate, const Visit& visit) {
    if (party == parties) return visit(keys_[party], rate);
    for (const System::Update* update : enabled_[party]) {
      const double factor = rates_open_ && update->rate_reads_parameter ? 1 : evaluate(update->rate);
      if (factor == 0) continue;
      if (!(factor > 0 && rate * factor < infinity && rate * factor > 0)) {
        refuse(update->place, "the rate is {} in state {}; a rate must be finite and not negative",
               factor > 0 && factor < infinity ? "beyond the range of binary64" : shortest(factor),
               table_.name(state_));
      }
      apply(*update, party);
      combine(party + 1, parties, rate * factor, visit);
    }
  }

  void apply(const System::Update& update, std::size_t party) {
    keys_[party + 1] = keys_[party];
    for (const System::Assignment& assignment : update.assignments) {
      const Variable& variable = system_.variables[assignment.variable];
      const double value = evaluate(assignment.value);
      const bool in_range =
          value >= static_cast<double>(variable.low) && value <= static_cast<double>(variable.high);
      if (!in_range || static_cast<double>(static_cast<std::int64_t>(value)) != value) {
        refuse(assignment.place, "in state {}, {} would become {}, outside its range [{}..{}]",
               table_.name(state_), variable.name, value, variable.low, variable.high);
      }
      table_.set(keys_[party + 1], assignment.variable, static_cast<std::int64_t>(value));
    }
  }

  const System& system_;
  const StateTable& table_;
  bool rates_open_;
  std::size_t state_ = 0;
  Vector slots_;
  std::vector<std::vector<const System::Update*>> enabled_;
  /// The state, and what each party in turn makes of it.
  std::vector<StateTable::Key> keys_;
};

}  // namespace stiffbench::core
