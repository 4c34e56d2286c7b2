#include "harness/run/timing.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>

#include "support/stopwatch.hpp"

namespace stiffbench::core {
namespace {

/// A repetition lasts at least this long, so that the clock's grain does not show.
constexpr double least_repetition_seconds = 3e-4;
/// A fresh process is slow until its pages are touched and its branches learnt.
constexpr double least_warm_up_seconds = 1e-3;
constexpr double longest_warm_up_seconds = 0.01;
constexpr double most_seconds_in_all = 1;

class Collector final : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type == Run::RT_Iteration) timing.repetitions.push_back(run.GetAdjustedRealTime());
      if (run.aggregate_name == "stddev") timing.spread = run.GetAdjustedRealTime();
      if (run.aggregate_name == "median" || timing.repetitions.size() == 1)
        timing.seconds = run.GetAdjustedRealTime();
    }
  }

  Timing timing;
};

}  // namespace

void prepare_timing() {
  benchmark::CPUInfo::Get();
  benchmark::SystemInfo::Get();
}

Timing time_repeatedly(const std::function<std::optional<double>()>& work, double expected_seconds,
                       int repetitions) {
  const auto once = [&] {
    const Stopwatch stopwatch;
    const std::optional<double> own = work();
    return own ? *own : stopwatch.seconds();
  };
  if (expected_seconds < longest_warm_up_seconds) {
    once();
    const Stopwatch stopwatch;
    int runs = 0;
    for (; runs == 0 || stopwatch.seconds() < least_warm_up_seconds; ++runs) once();
    expected_seconds = stopwatch.seconds() / runs;
  }
  const auto iterations = static_cast<benchmark::IterationCount>(
      std::ceil(least_repetition_seconds / std::max(expected_seconds, 1e-6)));
  benchmark::ClearRegisteredBenchmarks();
  benchmark::RegisterBenchmark("solve",
                               [&](benchmark::State& state) {
                                 while (state.KeepRunning()) state.SetIterationTime(once());
                               })
      ->UseManualTime()
      ->Unit(benchmark::kSecond)
      ->Iterations(iterations)
      ->Repetitions(static_cast<int>(
          std::clamp(most_seconds_in_all / expected_seconds, 1.0, static_cast<double>(repetitions))));
  Collector collector;
  benchmark::RunSpecifiedBenchmarks(&collector, ".");
  return collector.timing;
}

}  // namespace stiffbench::core
