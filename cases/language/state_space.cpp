#include "cases/language/state_space.hpp"

#include <cmath>

#include "cases/graph.hpp"
#include "support/limits.hpp"
#include "support/numbers.hpp"

namespace stiffbench::core {
namespace {

using Key = std::span<const std::uint64_t>;

/// Stands in one state at a time and finds what leaves it.
class Walker {
 public:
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

StateTable::Key key_of(const StateTable& table, const Vector& values) {
  StateTable::Key key(table.words());
  for (std::size_t i = 0; i < values.size(); ++i) table.set(key, i, static_cast<std::int64_t>(values[i]));
  return key;
}

}  // namespace

StateSpace::StateSpace(System system, const std::vector<Vector>& settings, bool rates_open)
    : system_(std::move(system)), table_(std::make_shared<StateTable>(system_.variables)) {
  const std::size_t most_states = std::min(limits::states, limits::state_table_bytes / (8 * table_->words()));
  index_ = std::make_unique<StateIndex>(*table_);
  const auto discover = [&](Key key) {
    if (index_->find(key) != no_state) return;
    if (table_->size() == most_states)
      refuse({system_.file}, "the model exceeds the limit of {} states", most_states);
    table_->append(key);
    index_->add_last();
  };
  for (const Vector& values : system_.initial_states) discover(key_of(*table_, values));
  std::vector<Walker> walkers;
  walkers.reserve(settings.size());
  for (const Vector& parameters : settings) walkers.emplace_back(system_, *table_, parameters, rates_open);
  constexpr std::size_t batch_words = 256;
  std::vector<std::uint64_t> batch;
  const auto discover_batch = [&] {
    index_->expect(batch);
    for (std::size_t at = 0; at < batch.size(); at += table_->words())
      discover(Key(batch).subspan(at, table_->words()));
    batch.clear();
  };
  for (std::size_t state = 0; state < table_->size(); ++state) {
    for (Walker& walker : walkers) {
      walker.enter(state);
      walker.for_each_transition([&](std::size_t /*action*/, Key key, double /*rate*/) {
        if (++transitions_ > limits::transitions) {
          refuse({system_.file}, "the model exceeds the limit of {} transitions", limits::transitions);
        }
        batch.insert(batch.end(), key.begin(), key.end());
        if (batch.size() >= batch_words) discover_batch();
      });
      for (const auto& rules : system_.remaps) discover(walker.remapped(rules));
    }
    if (state + 1 == table_->size()) discover_batch();
  }
  transitions_ /= settings.size();
  index_.reset();
  table_->sort();
  index_ = std::make_unique<StateIndex>(*table_);
}

Regime StateSpace::regime(const Vector& parameters) const {
  std::vector<Rewards> rewards;
  std::vector<std::size_t> on_transitions;
  for (const System::RewardStructure& structure : system_.rewards) {
    if (std::any_of(structure.items.begin(), structure.items.end(),
                    [](auto& item) { return item.action.has_value(); })) {
      on_transitions.push_back(rewards.size());
    }
    rewards.push_back({structure.name, {}, {}, {}});
  }
  std::vector<Vector> state_rewards(rewards.size(), Vector(table_->size()));
  RegimeBuilder builder(std::move(rewards), on_transitions);
  builder.reserve(transitions_);
  Walker walker(system_, *table_, parameters);
  Vector earned(on_transitions.size());
  for (std::size_t state = 0; state < table_->size(); ++state) {
    walker.enter(state);
    walker.for_each_transition([&](std::size_t action, Key key, double rate) {
      for (std::size_t i = 0; i < earned.size(); ++i)
        earned[i] = walker.reward(system_.rewards[on_transitions[i]], action);
      builder.add(index_->find(key), rate, earned);
    });
    builder.end_state();
    for (std::size_t i = 0; i < state_rewards.size(); ++i) {
      state_rewards[i][state] = walker.reward(system_.rewards[i], std::nullopt);
    }
  }
  Regime regime = builder.finish();
  for (std::size_t i = 0; i < state_rewards.size(); ++i)
    regime.rewards[i].state = std::move(state_rewards[i]);
  return regime;
}

std::vector<State> StateSpace::remap(std::size_t which, const Vector& parameters) const {
  Walker walker(system_, *table_, parameters);
  std::vector<State> targets(table_->size());
  for (std::size_t state = 0; state < targets.size(); ++state) {
    walker.enter(state);
    targets[state] = index_->find(walker.remapped(system_.remaps[which]));
  }
  return targets;
}

std::vector<Label> StateSpace::labels() const {
  std::vector<Label> labels;
  for (const System::Label& label : system_.labels) labels.push_back({label.name, StateSet(table_->size())});
  Walker walker(system_, *table_, {});
  for (std::size_t state = 0; state < table_->size(); ++state) {
    walker.enter(state);
    for (std::size_t i = 0; i < labels.size(); ++i)
      labels[i].states[state] = walker.evaluate(system_.labels[i].holds) != 0;
  }
  return labels;
}

StateSet StateSpace::initial_states() const {
  StateSet states(table_->size());
  for (const Vector& values : system_.initial_states) states[index_->find(key_of(*table_, values))] = true;
  return states;
}

}  // namespace stiffbench::core
