#pragma once

#include <vector>

#include "cases/case.hpp"
#include "reports/record.hpp"

namespace stiffbench::core {

/// Each of the case's bundles by both cross methods, by a full grid and by plain sampling, all judged at the
/// same fresh points.
std::vector<BundleRecord> study_bundles(const Case& description);

}  // namespace stiffbench::core
