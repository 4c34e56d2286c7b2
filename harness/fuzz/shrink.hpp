#pragma once

#include <functional>

#include "solvers/external/protocol.hpp"

namespace stiffbench::core {

/// The query with as few states and transitions, and as round numbers, as still fails. Deterministic.
Query shrink(Query query, const std::function<bool(const Query&)>& still_fails);

}  // namespace stiffbench::core
