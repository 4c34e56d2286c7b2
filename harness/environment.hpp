#pragma once

#include <string>

#include "reports/record.hpp"

namespace stiffbench::core {

/// From the build: the project's version, and the commit with "-dirty" where the tree had changes.
std::string product_version();
std::string product_commit();

Environment this_environment();

/// UTC, as in 2026-01-31T12:00:00Z.
std::string timestamp();

}  // namespace stiffbench::core
