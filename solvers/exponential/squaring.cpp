#include <algorithm>
#include <atomic>
#include <cmath>

#include "solvers/exponential/squaring_plan.hpp"
#include "solvers/forecast.hpp"
#include "solvers/linear/dense.hpp"
#include "solvers/linear/vectors.hpp"
#include "solvers/registry.hpp"
#include "support/compensated.hpp"
#include "support/numbers.hpp"

namespace stiffbench::core {
namespace {

/// Rows are kept summing to this instead of 1. A product of two still fits, and what underflows is under
/// 2^-1500, which stays negligible beside 1e-280 after hundreds of squarings.
constexpr double row_total = 0x1p500;

/// A shorter row is not worth a call to vector code.
constexpr std::size_t tiny = 8;

STIFFBENCH_VECTORISED double rescale_long(double* row, std::size_t size) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < size; ++i) sum += row[i];
  const double factor = row_total / sum;
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i) row[i] *= factor;
  return sum;
}

inline double rescale(double* row, std::size_t size) {
  if (size >= tiny) return rescale_long(row, size);
  double sum = 0;
  for (std::size_t i = 0; i < size; ++i) sum += row[i];
  const double factor = row_total / sum;
  for (std::size_t i = 0; i < size; ++i) row[i] *= factor;
  return sum;
}

long double rescale(long double* row, std::size_t size) {
  long double sum = 0;
  for (std::size_t i = 0; i < size; ++i) sum += row[i];
  const long double factor = row_total / sum;
  constexpr long double flushed = 0x1p-7000L;  // so that no product is subnormal
  for (std::size_t i = 0; i < size; ++i) row[i] = row[i] < flushed ? 0 : row[i] * factor;
  return sum;
}

/// The solution in one precision. For each time it holds the distribution and, for sojourn times, its mean so
/// far.
template <typename Real>
class Ladder {
 public:
  Ladder(const Request& request, const SquaringPlan& plan, Work& work)
      : request_(request),
        plan_(plan),
        work_(work),
        size_(request.chain.size()),
        stride_(request.sojourn ? 2 : 1),
        rate_(static_cast<Real>(request.chain.largest_exit_rate()) * (1 + 0x1p-20)),
        diagonal_(size_),
        rows_((request.times.size() + 1) * stride_, size_),
        elapsed_(request.times.begin(), request.times.end()) {
    for (std::size_t state = 0; state < size_; ++state) {
      diagonal_[state] = rate_ - request.chain.exit_rates()[state] - request.chain.exit_rate_remainder(state);
    }
    elapsed_.push_back(0);
    const FlushSubnormals flush;
    sum_vector_series(0, plan.short_times, plan.series_degree);
    if (plan.short_times < request.times.size()) climb();
  }

  void deliver(Solution& solution) const {
    const Real mass = accurate_sum(request_.initial);
    const auto scaled = [&](std::size_t row, Real total) {
      Vector values(size_);
      for (std::size_t state = 0; state < size_; ++state)
        values[state] = static_cast<double>(rows_[row][state] * total * (1 / row_total));
      return values;
    };
    solution.probabilities.clear();
    solution.sojourn.clear();
    for (std::size_t i = 0; i < request_.times.size(); ++i) {
      solution.probabilities.push_back(scaled(i * stride_, mass));
      if (request_.sojourn) solution.sojourn.push_back(scaled(i * stride_ + 1, mass * request_.times[i]));
    }
  }

 private:
  /// Uniformization over elapsed_[first..end). Rescaling stands in for the factor exp(-rate·time).
  void sum_vector_series(std::size_t first, std::size_t end, std::size_t degree) {
    if (first == end) return;
    std::vector<Real> now(request_.initial.begin(), request_.initial.end());
    std::vector<Real> next(size_);
    std::vector<Real> so_far(size_);
    std::vector<Real> weights(end - first, 1);
    rescale(now.data(), size_);
    for (std::size_t k = 0; k <= degree; ++k) {
      if (request_.sojourn) add_scaled(so_far.data(), 1, now.data(), size_);
      for (std::size_t i = first; i < end; ++i) {
        Real& weight = weights[i - first];
        if (weight == 0) continue;
        add_scaled(rows_[i * stride_], weight, now.data(), size_);
        weight /= static_cast<Real>(k + 1);
        if (request_.sojourn) add_scaled(rows_[i * stride_ + 1], weight, so_far.data(), size_);
        weight *= rate_ * elapsed_[i];
      }
      for (std::size_t state = 0; state < size_; ++state) next[state] = now[state] * diagonal_[state];
      for (std::size_t from = 0; from < size_; ++from) {
        for (const auto [to, rate] : request_.chain.edges(from)) next[to] += now[from] * rate;
      }
      for (std::size_t state = 0; state < size_; ++state) now[state] = next[state] / rate_;
    }
    count(work_.evaluations, degree);
    for (std::size_t row = first * stride_; row < end * stride_; ++row) rescale(rows_[row], size_);
  }

  void multiply_counted(const Matrix<Real>& a, const Matrix<Real>& b, Matrix<Real>& product) {
    count(work_.matrix_products);
    multiply(a, b, product);
  }

  /// Horner's rule on A = (Q + rate·I)·step, which has no negative entry.
  void sum_sparse_series(Real step) {
    power_ = Matrix<Real>::identity(size_, row_total);
    for (std::size_t k = plan_.degree; k > 0; --k) {
      const Real factor = step / static_cast<Real>(k);
      scratch_.resize(size_, size_);
      const auto form_row = [&](std::size_t from) {
        Real* row = scratch_[from];
        std::fill_n(row, size_, 0);
        row[from] = row_total;
        add_scaled(row, diagonal_[from] * factor, power_[from], size_);
        for (const auto [to, rate] : request_.chain.edges(from))
          add_scaled(row, rate * factor, power_[to], size_);
      };
      over_rows(form_row);
      std::swap(power_, scratch_);
    }
  }

  /// The same series as a polynomial in A^block, whose coefficients are polynomials in A.
  void sum_dense_series(Real step) {
    const auto block = static_cast<std::size_t>(std::ceil(std::sqrt(static_cast<double>(plan_.degree + 1))));
    const auto unscale = [](Matrix<Real>& matrix) {
      for (Real& entry : matrix.entries()) entry *= series_unit_inverse;
    };
    std::vector<Matrix<Real>> powers(block + 1, Matrix<Real>::identity(size_, series_unit));
    for (std::size_t from = 0; from < size_; ++from) {
      powers[1][from][from] = diagonal_[from] * step * series_unit;
      for (const auto [to, rate] : request_.chain.edges(from))
        powers[1][from][to] = rate * step * series_unit;
    }
    for (std::size_t k = 2; k <= block; ++k) {
      multiply_counted(powers[k - 1], powers[1], powers[k]);
      unscale(powers[k]);
    }
    const std::size_t blocks = plan_.degree / block + 1;
    std::vector<Real> coefficients{1};
    while (coefficients.size() < blocks * block)
      coefficients.push_back(coefficients.back() / static_cast<Real>(coefficients.size()));
    power_ = Matrix<Real>(size_, size_);
    for (std::size_t outer = blocks; outer-- > 0;) {
      for (std::size_t k = block; k-- > 0;)
        add_scaled(power_[0], coefficients[outer * block + k], powers[k][0], size_ * size_);
      if (outer == 0) break;
      multiply_counted(power_, powers[block], scratch_);
      std::swap(power_, scratch_);
      unscale(power_);
    }
  }

  template <typename Work>
  void over_rows(const Work& work) const {
    constexpr std::size_t parallel_states = 100;
    if (size_ < parallel_states) {
      for (std::size_t row = 0; row < size_; ++row) work(row);
      return;
    }
#pragma omp parallel
    {
      const FlushSubnormals flush;
#pragma omp for schedule(static)
      for (std::size_t row = 0; row < size_; ++row) work(row);
    }
  }

  /// Carries the chosen times on by the present step. The last "time" is the step itself.
  void advance(const std::vector<std::size_t>& chosen) {
    if (chosen.empty()) return;
    gathered_.resize(chosen.size() * stride_, size_);
    for (std::size_t i = 0; i < chosen.size(); ++i)
      std::copy_n(rows_[chosen[i] * stride_], stride_ * size_, gathered_[i * stride_]);
    multiply(gathered_, power_, carried_);
    const Real step = elapsed_.back();
    const Real* step_mean = rows_[rows_.rows() - 1];
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      rescale(carried_[i * stride_], size_);
      if (request_.sojourn) {
        // The sojourn over h + t is that over h, plus that over t carried on by h.
        Real* mean = carried_[i * stride_ + 1];
        const Real share = elapsed_[chosen[i]] / (elapsed_[chosen[i]] + step) / row_total;
        for (std::size_t state = 0; state < size_; ++state) mean[state] *= share;
        add_scaled(mean, step / (elapsed_[chosen[i]] + step), step_mean, size_);
        rescale(mean, size_);
      }
      std::copy_n(carried_[i * stride_], stride_ * size_, rows_[chosen[i] * stride_]);
      elapsed_[chosen[i]] += step;
    }
  }

  // Each time is a whole number of steps and a remainder. The series covers the remainder, and one ladder of
  // squarings serves the binary digits of every time.
  void climb() {
    const Real step = std::ldexp(Real{1}, plan_.step_exponent);
    const std::size_t times = request_.times.size();
    std::vector<Real> counts(times);
    for (std::size_t i = plan_.short_times; i < times; ++i) {
      counts[i] = std::floor(elapsed_[i] / step);
      elapsed_[i] -= counts[i] * step;
    }
    elapsed_.back() = step;
    sum_vector_series(plan_.short_times, times + 1, plan_.degree);
    plan_.dense_series ? sum_dense_series(step) : sum_sparse_series(step);
    over_rows([&](std::size_t row) { rescale(power_[row], size_); });

    std::vector<std::size_t> chosen;
    for (int level = 0; level < plan_.squarings; ++level) {
      chosen.clear();
      for (std::size_t i = plan_.short_times; i < times; ++i) {
        const Real half = std::floor(counts[i] / 2);
        if (std::exchange(counts[i], half) != 2 * half) chosen.push_back(i);
      }
      if (request_.sojourn) chosen.push_back(times);
      advance(chosen);
      if (!request_.sojourn) elapsed_.back() *= 2;
      square();
    }
    do {
      chosen.clear();
      for (std::size_t i = plan_.short_times; i < times; ++i) {
        if (counts[i]-- > 0) chosen.push_back(i);
      }
      advance(chosen);
    } while (!chosen.empty());
  }

  /// Without the rescaling, the rounding error in a row's sum would double at every squaring.
  void square() {
    multiply_counted(power_, power_, scratch_);
    std::swap(power_, scratch_);
    std::atomic<bool> sound = true;
    over_rows([&](std::size_t row) {
      if (!(std::abs(rescale(power_[row], size_) / row_total / row_total - 1) < 1e-9)) sound = false;
    });
    if (!sound) fail("a matrix product lost probability; the BLAS library may be faulty on this processor");
  }

  /// Leaves room for the powers of A, whose rows sum to at most 8^block.
  static constexpr double series_unit = 0x1p480;
  static constexpr double series_unit_inverse = 0x1p-480;

  const Request& request_;
  const SquaringPlan& plan_;
  Work& work_;
  std::size_t size_;
  std::size_t stride_;
  Real rate_;
  std::vector<Real> diagonal_;
  Matrix<Real> rows_;
  std::vector<Real> elapsed_;
  Matrix<Real> power_;
  Matrix<Real> scratch_;
  Matrix<Real> gathered_;
  Matrix<Real> carried_;
};

/// Rounding acts like a change of about a unit in each rate at each level, and once the fast states have
/// settled it is the same change at every level. A value feels that once for each jump on the way to it and
/// once for each e-fold of decay; both show in its logarithm, the depth.
double rounding_units(const SquaringPlan& plan, double states, double depth) {
  const double levels = plan.squarings + 6 + static_cast<double>(plan.series_degree) / 20;
  return levels * (4 + 0.8 * depth + std::sqrt(states) / 2) + states / 2;
}

double depth_of(const Request& request, const Solution& solution) {
  double smallest = 1;
  for (std::size_t i = 0; i < request.times.size(); ++i) {
    for (const double value : solution.probabilities[i])
      smallest = value > smallest_scored / 2 ? std::min(smallest, value) : smallest;
    if (!request.sojourn) continue;
    for (const double value : solution.sojourn[i])
      smallest = value > smallest_scored / 2 ? std::min(smallest, value / request.times[i]) : smallest;
  }
  return -std::log(std::max(smallest, std::numeric_limits<double>::min()));
}

/// Whether binary64, with its rows scaled up, holds every intermediate number.
bool fits_binary64(const Request& request) {
  const Chain& chain = request.chain;
  constexpr double range = 1e100;
  return chain.smallest_rate() > 1 / range && chain.largest_exit_rate() < range &&
         request.times[0] > 1 / range && request.times.back() < range &&
         chain.largest_exit_rate() * request.times.back() < range;
}

template <typename Real>
void solve_in(const Request& request, Solution& solution) {
  const SquaringPlan plan = plan_squaring(request, !std::is_same_v<Real, double>);
  request.budget.spend(plan.work);
  count(solution.work.steps, static_cast<std::uint64_t>(plan.squarings));
  count(solution.work.matrix_products, 0);
  Ladder<Real>(request, plan, solution.work).deliver(solution);
  const auto unit = static_cast<double>(std::numeric_limits<Real>::epsilon()) / 2;
  const auto states = static_cast<double>(request.chain.size());
  const double most_events = request.chain.largest_exit_rate() * request.times.back() + states;
  const double depth = std::min(depth_of(request, solution), most_events);
  solution.error = {2 * unit_roundoff + unit * rounding_units(plan, states, depth), 0, false};
}

void solve(const Request& request, Solution& solution) {
  if (request.chain.size() > most_dense_states)
    decline(fmt::format("a dense method takes at most {} states", most_dense_states));
  if (fits_binary64(request)) {
    solve_in<double>(request, solution);
    if (solution.error->relative <= request.tolerance) return;
    if (plan_squaring(request, true).work > request.budget.left()) return;
  }
  solve_in<long double>(request, solution);
}

}  // namespace

Forecast forecast_squaring(const Request& request) {
  if (request.chain.size() > most_dense_states) return {infinity, infinity};
  constexpr std::size_t too_small_to_plan_twice = 64;
  const auto values = static_cast<double>(request.times.size() * (request.chain.size() + 30));
  if (request.chain.size() <= too_small_to_plan_twice) {
    const auto states = static_cast<double>(request.chain.size());
    const double levels =
        10 + std::log2(2 + std::min(1e300, request.chain.largest_exit_rate() * request.times.back()));
    return {2000 + 3 * values + 1.5 * levels * (product_work(states, states) + 8 * states + 120),
            4 * unit_roundoff};
  }
  return {1000 + 3 * values + plan_squaring(request, !fits_binary64(request)).work, 4 * unit_roundoff};
}

Solver squaring() {
  return {
      .name = "squaring",
      .description = "Scaling and squaring without subtraction: every probability to a relative tolerance",
      .promise = Norm::relative,
      .method = solve};
}

}  // namespace stiffbench::core
