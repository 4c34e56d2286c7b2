#include <omp.h>

#include <cmath>
#include <deque>

#include "solvers/exponential/jump_matrix.hpp"
#include "solvers/exponential/poisson.hpp"
#include "solvers/forecast.hpp"
#include "solvers/linear/vectors.hpp"
#include "solvers/registry.hpp"
#include "support/compensated.hpp"
#include "support/numbers.hpp"

namespace stiffbench::core {
namespace {

constexpr double parallel_work = 30'000;

/// Model checkers add 2% to make the chain aperiodic, which detecting a steady state needs.
double uniformization_rate(const Chain& chain, bool detecting) {
  return chain.largest_exit_rate() * (detecting ? 1.02 : 1 + 0x1p-20);
}

/// For a relative tolerance, what is cut off must be small beside the smallest value that counts.
double tail_for(const Request& request) {
  if (request.norm != Norm::relative) return std::min(request.tolerance, 1.0) / 8;
  return std::max(
      1e-300, smallest_scored * std::min(request.tolerance, 1.0) / 8 / std::max(1.0, request.times.back()));
}

double step_work(const Request& request) {
  const double work =
      0.35 * request.pass_work() + (request.sojourn ? 0.15 * static_cast<double>(request.chain.size()) : 0);
  return 12 + (request.pass_work() > parallel_work ? 0.55 : 1) * work;
}

/// One pass of jumps serves every time: each takes the iterates that fall in its Poisson window.
class Pass {
 public:
  Pass(const Request& request, Solution& solution, bool detecting)
      : request_(request),
        solution_(solution),
        rate_(uniformization_rate(request.chain, detecting)),
        tail_(tail_for(request)),
        matrix_(request.chain, rate_),
        now_(request.initial),
        next_(matrix_.padded_size()),
        earlier_(request.sojourn ? matrix_.padded_size() : 0),
        mass_(accurate_sum(request.initial)) {
    now_.resize(matrix_.padded_size());
  }

  bool finished() const { return solution_.probabilities.size() == request_.times.size(); }

  void jump() {
    while (jumps_ >= next_opening_) open_next();
    request_.budget.spend(step_work_ +
                          static_cast<double>(open_.size()) * (5 + 0.15 * static_cast<double>(now_.size())));
    if (parallel_) {
#pragma omp parallel
      {
        const FlushSubnormals flush;
        const auto threads = static_cast<std::size_t>(omp_get_num_threads());
        const auto thread = static_cast<std::size_t>(omp_get_thread_num());
        jump_slices(matrix_.slices() * thread / threads, matrix_.slices() * (thread + 1) / threads);
      }
    } else {
      jump_slices(0, matrix_.slices());
    }
    std::swap(now_, next_);
    solution_.work.steps = solution_.work.evaluations = ++jumps_;
    while (!open_.empty() && jumps_ >= open_.front().window.end()) close_first();
  }

  /// Whether the last jump changed no probability by more than `threshold`, or by that share of itself.
  bool looks_steady(double threshold, bool relative) const {
    for (std::size_t state = 0; state < now_.size(); ++state) {
      if (std::abs(now_[state] - next_[state]) > threshold * (relative ? now_[state] : 1)) return false;
    }
    return true;
  }

  /// Takes every later iterate to be the present one.
  void finish_as_steady() {
    while (!finished()) {
      double weight = 0;
      double later_jumps = 0;
      if (open_.empty()) {
        weight = 1;
        later_jumps = rate_ * request_.times[opened_++] - static_cast<double>(jumps_);
        open_.push_back({PoissonWindow(0, 1), Vector(now_.size()), Vector(earlier_.size())});
      } else {
        const PoissonWindow& window = open_.front().window;
        for (std::uint64_t k = std::max(jumps_, window.first); k < window.end(); ++k) {
          weight += window.weights[k - window.first];
          later_jumps += window.weights[k - window.first] * static_cast<double>(k - jumps_);
        }
      }
      add_scaled(open_.front().probabilities, weight, now_);
      add_scaled(open_.front().sojourn, weight, earlier_);
      add_scaled(open_.front().sojourn, later_jumps, now_);
      close_first();
    }
  }

  /// Nothing is subtracted, so each jump adds a bounded relative error. Where that proof is too weak for the
  /// tolerance, the estimate is one rounding a jump.
  ErrorBound error() const {
    const auto jumps = static_cast<double>(jumps_);
    const double proved = 2.01 * unit_roundoff * (jumps * static_cast<double>(matrix_.most_terms() + 4) + 8);
    const double flushed = jumps * request_.pass_work() * std::numeric_limits<double>::min();
    // Rescaling spreads what was cut off over the states in proportion.
    const double cut = tail_ + flushed;
    if (proved <= request_.tolerance / 2) return {proved + cut, 2 * cut, true};
    return {unit_roundoff * (jumps + 20) + cut, 2 * cut, false};
  }

 private:
  struct Open {
    PoissonWindow window;
    Vector probabilities;
    Vector sojourn;
  };

  /// The jump by which the next time's window must be open.
  std::uint64_t opening() const {
    const double earliest = opened_ < request_.times.size()
                                ? PoissonWindow::earliest(rate_ * request_.times[opened_], tail_)
                                : infinity;
    return static_cast<std::uint64_t>(std::min(earliest, 0x1p62));
  }

  void open_next() {
    open_.push_back({PoissonWindow(static_cast<long double>(rate_) * request_.times[opened_++], tail_),
                     Vector(now_.size()), Vector(earlier_.size())});
    next_opening_ = opening();
  }

  // With k jumps in all, the time is shared among the states before each jump: hence the sum of earlier
  // iterates.
  void jump_slices(std::size_t first_slice, std::size_t end_slice) {
    constexpr std::size_t slices_in_cache = 128;
    for (std::size_t slice = first_slice; slice < end_slice; slice += slices_in_cache) {
      const std::size_t stop = std::min(end_slice, slice + slices_in_cache);
      const std::size_t first = slice * SlicedJumpMatrix::lanes;
      const std::size_t count = (stop - slice) * SlicedJumpMatrix::lanes;
      matrix_.apply(now_.data(), next_.data(), slice, stop);
      for (Open& open : open_) {
        if (jumps_ < open.window.first || jumps_ >= open.window.end()) continue;
        const double weight = open.window.weights[jumps_ - open.window.first];
        add_scaled(&open.probabilities[first], weight, &now_[first], count);
        if (request_.sojourn) add_scaled(&open.sojourn[first], weight, &earlier_[first], count);
      }
      if (request_.sojourn) add_scaled(&earlier_[first], 1, &now_[first], count);
    }
  }

  void close_first() {
    const double time = request_.times[solution_.probabilities.size()];
    const auto deliver = [&](Vector& values, double total, std::vector<Vector>& rows) {
      values.resize(request_.chain.size());
      scale_to(values, total);
      rows.push_back(std::move(values));
    };
    deliver(open_.front().probabilities, mass_, solution_.probabilities);
    if (request_.sojourn) deliver(open_.front().sojourn, mass_ * time, solution_.sojourn);
    open_.pop_front();
  }

  const Request& request_;
  Solution& solution_;
  double rate_;
  double tail_;
  SlicedJumpMatrix matrix_;
  Vector now_;
  Vector next_;
  Vector earlier_;
  double mass_;
  double step_work_ = step_work(request_);
  bool parallel_ = request_.pass_work() > parallel_work;
  std::deque<Open> open_;
  std::size_t opened_ = 0;
  std::uint64_t jumps_ = 0;
  std::uint64_t next_opening_ = opening();
};

void check_range(const Request& request) {
  constexpr double least_ratio = 1e-290;
  const Chain& chain = request.chain;
  if (chain.smallest_rate() < least_ratio * std::max(1.0, chain.largest_exit_rate()) ||
      chain.largest_exit_rate() * request.times[0] < least_ratio || request.times[0] < least_ratio) {
    decline("its rates or times are too near the end of binary64's range");
  }
}

void solve(const Request& request, Solution& solution) {
  check_range(request);
  request.budget.foresee(request.chain.largest_exit_rate() * request.times.back() * step_work(request));
  Pass pass(request, solution, false);
  const FlushSubnormals flush;
  while (!pass.finished()) pass.jump();
  solution.error = pass.error();
}

void solve_detecting(const Request& request, Solution& solution) {
  check_range(request);
  const bool relative = request.option("relative").value_or(0) != 0;
  Pass pass(request, solution, true);
  const FlushSubnormals flush;
  while (!pass.finished()) {
    pass.jump();
    if (pass.finished() || !pass.looks_steady(request.tolerance / 8, relative)) continue;
    solution.message = fmt::format("took the chain for steady after {} jumps", *solution.work.steps);
    pass.finish_as_steady();
  }
}

}  // namespace

Forecast forecast_uniformization(const Request& request) {
  const double tail = tail_for(request);
  const double rate = request.chain.largest_exit_rate();
  const double jumps = PoissonWindow::latest(rate * request.times.back(), tail);
  const double middle = rate * request.times[request.times.size() / 2];
  const double window = PoissonWindow::latest(middle, tail) - PoissonWindow::earliest(middle, tail);
  const auto states = static_cast<double>(request.chain.size());
  const double per_time = window * (18 + 0.1 * states) * (request.sojourn ? 1.4 : 1) + 200 + 3 * states;
  return {500 + 8 * request.pass_work() + jumps * step_work(request) +
              per_time * static_cast<double>(request.times.size()),
          unit_roundoff * (jumps + 20) * 2};
}

Solver uniformization() {
  return {.name = "uniformization",
          .description = "Jensen's method, with one pass for all times",
          .promise = Norm::summed,
          .method = solve};
}

Solver uniformization_ssd() {
  return {.name = "uniformization-ssd",
          .description = "Uniformization that stops when two iterates agree, as model checkers do",
          .promise = Norm::summed,
          .controls_error = false,
          .option_names = {"relative"},
          .method = solve_detecting};
}

}  // namespace stiffbench::core
