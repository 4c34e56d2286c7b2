#pragma once

#include <optional>
#include <string>

#include "cases/language/expression.hpp"
#include "cases/model.hpp"

namespace stiffbench::core {

/// The states in which a condition over variables, labels and state names holds. A model without variables
/// has one, x, the state's number.
StateSet states_where(const Model& model, const Expression& condition);

/// A label, or a state's name.
std::optional<StateSet> find_label(const Model& model, std::string_view name);

/// The initial distribution that `text` gives: a state's number or name, a label or condition that holds in
/// one state, "state:probability,...", a probability for each state, or a file that holds one of these.
Vector parse_initial(const Model& model, const std::string& text, const Place& origin);

/// The one state labelled "init", or the first state when there is no such label.
Vector default_initial(const Model& model);

}  // namespace stiffbench::core
