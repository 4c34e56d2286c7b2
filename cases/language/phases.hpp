#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cases/language/source.hpp"
#include "cases/model.hpp"

namespace stiffbench::core {

/// At `at`, and again after each `every`, constants take new values and states are moved.
struct Phase {
  double at = 0;
  std::optional<double> every;
  std::vector<GivenConstant> constants;
  /// The first rule whose guard holds moves a state. Rules see the constants as they were before the change.
  std::vector<Source::Command> remap;
};

/// The model of a source under its phases, if it has any. The initial states are left in the label "init".
Model build_model(const Source& source, const std::vector<Phase>& phases = {});

}  // namespace stiffbench::core
