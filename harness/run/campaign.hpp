#pragma once

#include <string>
#include <vector>

#include "harness/run/plan.hpp"

namespace stiffbench::core {

/// Runs every case × solver × tolerance and writes OUT/results.json.
Record run_campaign(const RunOptions& options);

/// Joins the shards of one campaign. Refuses gaps, overlaps, other campaigns and other builds.
Record merge_shards(const std::vector<std::string>& paths);

/// Only what `compare` needs, so that it is fit to be committed.
Record as_baseline(Record record);

}  // namespace stiffbench::core
