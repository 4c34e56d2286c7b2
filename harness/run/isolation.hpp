#pragma once

#include <functional>
#include <string>
#include <vector>

#include "solvers/external/endpoint.hpp"

namespace stiffbench::core {

struct Isolated {
  /// Finished, or timeout, out-of-memory or crashed, with the reason in `text`.
  Status status = Status::finished;
  std::string text;
};

/// Runs each job in a process of its own, at most `parallel` at once, and returns what each returned.
/// The memory limit is on what a job uses beyond this process.
std::vector<Isolated> run_isolated(const std::vector<std::function<std::string()>>& jobs,
                                   std::size_t parallel, const ProcessLimits& limits);

}  // namespace stiffbench::core
