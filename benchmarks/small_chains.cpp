#include <benchmark/benchmark.h>
#include <omp.h>

#include <cmath>

#include "harness/bundle/build.hpp"
#include "harness/run/plan.hpp"
#include "helpers/arb.hpp"
#include "helpers/chains.hpp"
#include "ratios.hpp"

namespace stiffbench::core {
namespace {

/// The arguments are the states, and the power of ten of qt.
void squaring_against_eigen(benchmark::State& state) {
  const Chain chain = scattered_chain(static_cast<std::size_t>(state.range(0)), 2, 1e-4, 1e2, 1);
  const Problem problem =
      from_first_state(chain, {std::pow(10.0, state.range(1)) / chain.largest_exit_rate()}, false);
  while (state.KeepRunning()) {
    const double ours = state.counters["squaring"] = solve_seconds(problem, "squaring");
    state.counters["over-eigen"] = ours / solve_seconds(problem, "pade");
  }
}

/// At the least precision, in steps of 16 bits, that certifies 30 digits of every probability.
double arb_seconds(const Chain& chain, double time) {
  for (long bits = 112;; bits += 16) {
    const ArbSolution solution = solve_with_arb(chain, time, bits, false);
    if (!solution.has_30_digits) continue;
    return solution.seconds > 0.3
               ? solution.seconds
               : std::min(solution.seconds, solve_with_arb(chain, time, bits, false).seconds);
  }
}

/// Both on one core. The counters are Arb's time over ours, for each size, and their geometric mean.
void references_against_arb(benchmark::State& state) {
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  while (state.KeepRunning()) {
    double log_sum = 0;
    const std::vector<std::size_t> sizes{15, 30, 60, 120, 200};
    for (const std::size_t size : sizes) {
      const Chain chain = scattered_chain(size, 2, 1e-4, 1e2, size);
      const double time = std::pow(10.0, state.range(0)) / chain.largest_exit_rate();
      const Problem problem = from_first_state(chain, {time}, false);
      const double ratio = arb_seconds(chain, time) / best_seconds([&] { compute_reference(problem); });
      state.counters["n=" + std::to_string(size)] = ratio;
      log_sum += std::log(ratio);
    }
    state.counters["mean"] = std::exp(log_sum / static_cast<double>(sizes.size()));
  }
  omp_set_num_threads(threads);
}

void bundle_against_solving(benchmark::State& state) {
  Case description = find_case("mm1k");
  ModelOptions{.constants = {"k=99"}, .times = "1000", .properties = {"mean queue length"}}.apply_to(
      description);
  const ParametricMeasure measure(description,
                                  {parse_range("breakdown=1e-5:1e-3"), parse_range("repair=1e-3:1e-2")});
  const Bundle bundle = build_bundle(measure, {.tolerance = 1e-6}).bundle;
  const Problem problem = measure.problem_at({1e-4, 2e-3}, {700});
  const Vector point{700, 1e-4, 2e-3};
  while (state.KeepRunning()) {
    constexpr int batch = 1000;
    const double evaluation = best_seconds([&] {
                                for (int i = 0; i < batch; ++i) benchmark::DoNotOptimize(bundle.value(point));
                              }) /
                              batch;
    state.counters = {{"states", static_cast<double>(problem.model->size())},
                      {"error", bundle.error},
                      {"evaluation", evaluation},
                      {"speed-up", solve_seconds(problem, "auto") / evaluation}};
  }
}

BENCHMARK(squaring_against_eigen)
    ->ArgsProduct({{20, 50, 100, 300, 1000}, {2, 6, 12}})
    ->Iterations(1)
    ->Unit(benchmark::kSecond);
BENCHMARK(references_against_arb)->Arg(3)->Arg(9)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(bundle_against_solving)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace stiffbench::core
