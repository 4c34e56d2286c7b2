#pragma once

#include <string>
#include <vector>

#include "harness/qualify/assessment.hpp"
#include "harness/run/plan.hpp"

namespace stiffbench::core {

struct QualifyOptions {
  std::string profile = "availability";
  /// The user's own, besides those that the profile names.
  std::vector<std::string> models;
  ModelOptions model;
  ProcessLimits limits;
  std::string out;
};

struct Qualification {
  Profile profile;
  Assessment assessment;
};

/// Puts the profile's cases to the solver and writes the evidence package, into a folder that must be empty.
Qualification qualify(const Contestant& contestant, const QualifyOptions& options);

struct Verification {
  /// Empty when the package is as it was made and its verdicts follow from its content.
  std::vector<std::string> differences;
  std::size_t files = 0;
  std::size_t references = 0;
  bool qualified = false;
};

Verification verify(const std::string& folder);

}  // namespace stiffbench::core
