#pragma once

#include <functional>
#include <optional>

#include "reports/record.hpp"

namespace stiffbench::core {

/// Times `work` with Google Benchmark. Where the work returns a time of its own, that counts instead of the
/// clock. `expected_seconds` decides whether it is warmed up first, and cuts the repetitions of a long run.
Timing time_repeatedly(const std::function<std::optional<double>()>& work, double expected_seconds,
                       int repetitions);

/// Lets Google Benchmark look at the machine once, before the processes that time things are forked.
void prepare_timing();

}  // namespace stiffbench::core
