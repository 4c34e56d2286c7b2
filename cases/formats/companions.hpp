#pragma once

#include <map>
#include <string>
#include <vector>

#include "cases/formats/lines.hpp"
#include "cases/model.hpp"

namespace stiffbench::core {

/// The files that go with a .tra file. A path is empty where there is none.
struct Companions {
  struct RewardFiles {
    std::string state;
    std::string transition;
  };

  std::string labels;
  std::string states;
  /// By the number in NAME1.srew; 0 for NAME.srew.
  std::map<std::size_t, RewardFiles> rewards;

  std::vector<std::string> paths() const;
};

Companions find_companions(const std::string& tra_path);

/// How the .tra file numbers its states, which its companions follow.
struct Numbering {
  std::size_t states = 0;
  std::size_t first = 0;
  /// PRISM's reward files start with their counts.
  bool counted = true;
};

/// PRISM's .lab, or that of Storm and MRMC.
std::vector<Label> read_labels(std::string_view text, const std::string& file, const Numbering& numbering);

std::shared_ptr<const StateTable> read_states(std::string_view text, const std::string& file,
                                              const Numbering& numbering);

/// Fills `rewards.state`, and the name if the file gives one.
void read_state_rewards(std::string_view text, const std::string& file, const Numbering& numbering,
                        Rewards& rewards);

/// The reward of each of the sorted `transitions`; empty when the file lists none.
Vector read_transition_rewards(std::string_view text, const std::string& file, const Numbering& numbering,
                               const std::vector<Transition>& transitions, Rewards& rewards);

}  // namespace stiffbench::core
