#pragma once

#include "helpers/fixture.hpp"
#include "references/reference.hpp"
#include "support/json.hpp"

namespace stiffbench::core {

struct KnownAnswer {
  std::string name;
  Chain chain;
  Vector times;
  Answers<Decimal> truth;
};

inline std::vector<KnownAnswer> known_answers() {
  std::vector<KnownAnswer> all;
  for (const std::string& name : entries_of(sample_path("known-answers"))) {
    const JsonReader file = JsonReader::read_file(sample_path("known-answers/" + name));
    std::vector<Transition> transitions;
    for (const Vector& row : file.at("transitions").as<std::vector<Vector>>())
      transitions.push_back({static_cast<State>(row[0]), static_cast<State>(row[1]), row[2]});
    const auto rows = [&](const char* key) {
      std::vector<std::vector<Decimal>> decimals;
      for (const auto& row : file.at(key).as<std::vector<std::vector<std::string>>>()) {
        decimals.emplace_back();
        for (const std::string& value : row)
          decimals.back().push_back({value, value == "0" ? "1e-300" : "0"});
      }
      return decimals;
    };
    all.push_back({name,
                   Chain(file.at("states").as<std::uint64_t>(), transitions),
                   file.at("times").as<Vector>(),
                   {rows("probabilities"), rows("sojourn")}});
  }
  EXPECT_EQ(all.size(), 14);
  return all;
}

}  // namespace stiffbench::core
