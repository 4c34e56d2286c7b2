#include "solvers/exponential/projected_exponential.hpp"

#include <array>
#include <cmath>

#include "solvers/linear/vectors.hpp"
#include "support/numbers.hpp"

namespace stiffbench::core {
namespace {

using Small = Matrix<long double>;
using Column = std::vector<long double>;

/// A mode that has decayed by this many e-folds is gone.
constexpr double damped = 36;

constexpr std::size_t degree = 7;

/// The Laguerre polynomials at 1. With M = (I - X)⁻¹ and U = I - M, exp(X) = M·Σ L_k·U^k. Cut off, that is an
/// approximation of order 7 near zero that vanishes at infinity, so spurious huge eigenvalues do no harm.
constexpr std::array<long double, degree + 2> laguerre{
    1, 0, -1.0L / 2, -2.0L / 3, -5.0L / 8, -7.0L / 15, -37.0L / 144, -17.0L / 420, 0};

Column times(const Small& matrix, const Column& column) {
  Column result(column.size());
  for (std::size_t i = 0; i < column.size(); ++i) {
    long double sum = 0;
    for (std::size_t j = 0; j < column.size(); ++j) sum += matrix[i][j] * column[j];
    result[i] = sum;
  }
  return result;
}

/// The flow over a short time, as a function of U.
class ShortFlow {
 public:
  ShortFlow(const Small& hessenberg, long double tau) {
    // With X = τ(I - H⁻¹), U = ((1 - τ)H + τI)⁻¹·τ(I - H).
    Small left = hessenberg;
    Small right = hessenberg;
    for (long double& entry : left.entries()) entry *= 1 - tau;
    for (long double& entry : right.entries()) entry *= -tau;
    for (std::size_t i = 0; i < left.rows(); ++i) {
      left[i][i] += tau;
      right[i][i] += tau;
    }
    complement_ = solve_dense(left, right);
  }

  Small matrix() const {
    // The coefficients of (1 - u)·Σ L_k·u^k are differences of Laguerre values.
    Small sum = Small::identity(complement_.rows(), laguerre[degree + 1] - laguerre[degree]);
    Small next;
    for (std::size_t k = degree + 1; k-- > 0;) {
      multiply(sum, complement_, next);
      std::swap(sum, next);
      for (std::size_t i = 0; i < sum.rows(); ++i) sum[i][i] += laguerre[k] - (k > 0 ? laguerre[k - 1] : 0);
    }
    return sum;
  }

  /// (exp(X) - I)X⁻¹ on the first unit vector.
  Column mean() const {
    Column sum(complement_.rows());
    for (std::size_t k = degree + 1; k > 0; --k) {
      sum = times(complement_, sum);
      sum[0] += laguerre[k - 1] - laguerre[k];
    }
    add_scaled(sum.data(), -1, times(complement_, sum).data(), sum.size());
    return sum;
  }

 private:
  Small complement_;
};

/// The flow over some time, and the integral of the first unit vector's path over it.
struct Flow {
  Small matrix;
  Column integral;

  Column integral_after(const Column& earlier) const {
    Column sum = times(matrix, earlier);
    add_scaled(sum.data(), 1, integral.data(), sum.size());
    return sum;
  }
};

Flow flow_over(const Small& hessenberg, double tau, int halvings, Budget& budget) {
  const auto size = static_cast<double>(hessenberg.rows());
  budget.spend((halvings + 12) * product_work(size, size, true));
  const long double step = std::ldexp(static_cast<long double>(tau), -halvings);
  const ShortFlow start(hessenberg, step);
  Flow flow{start.matrix(), start.mean()};
  for (long double& entry : flow.integral) entry *= step;
  Small squared;
  for (int i = 0; i < halvings; ++i) {
    flow.integral = flow.integral_after(flow.integral);
    multiply(flow.matrix, flow.matrix, squared);
    std::swap(flow.matrix, squared);
  }
  return flow;
}

Complex rate_of(const Eigenvalue& ritz) { return 1.0 - 1.0 / ritz.value; }

}  // namespace

ProjectedExponential::ProjectedExponential(const std::vector<Vector>& columns)
    : hessenberg_(columns.size(), columns.size()) {
  const std::size_t size = columns.size();
  Vector entries(size * size);
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = 0; i <= j + 1 && i < size; ++i)
      hessenberg_[i][j] = entries[j * size + i] = columns[j][i];
    subdiagonal_.push_back(columns[j].back());
  }
  ritz_values_ = eigenvalues(size, std::move(entries));
}

std::vector<ProjectedExponential::Coefficients> ProjectedExponential::at(const Vector& taus,
                                                                         Budget& budget) const {
  // The short step must resolve every mode that is still alive at the first time.
  double fastest_alive = damped / taus.front();
  for (const Eigenvalue& ritz : ritz_values_) {
    const Complex rate = rate_of(ritz);
    if (std::abs(rate.real()) * taus.front() < damped)
      fastest_alive = std::max(fastest_alive, 20 * std::abs(rate.imag()));
  }
  std::vector<Coefficients> results;
  Column value(hessenberg_.rows());
  Column integral = value;
  value[0] = 1;
  Flow flow;
  double step = 0;
  double reached = 0;
  for (const double tau : taus) {
    // An even grid needs one flow, even where its times are rounded.
    if (step == 0 || std::abs(tau - reached - step) > 8 * unit_roundoff * tau) {
      step = tau - reached;
      flow = flow_over(hessenberg_, step, std::clamp(std::ilogb(step * fastest_alive) + 4, 4, 40), budget);
    }
    reached = tau;
    value = times(flow.matrix, value);
    integral = flow.integral_after(integral);
    results.push_back({{value.begin(), value.end()}, {integral.begin(), integral.end()}});
    for (double& entry : results.back().mean) entry /= tau;
  }
  return results;
}

// A long cycle has modes near the imaginary axis. Before Arnoldi has resolved one, it may place it a little
// to the left, and two successive answers then agree that it is gone. For each such Ritz value, the size of
// the Arnoldi polynomial at the undamped frequency bounds how much of that mode there can be.
double ProjectedExponential::hidden_oscillation(double tau, double fastest) const {
  if (ritz_values_.empty()) return infinity;
  // Eigenvalues lie in the disc of radius q about -q, so anything faster than this is damped.
  const double highest_frequency = 2 * std::sqrt(2 * fastest * damped / tau);
  double hidden = 0;
  for (const Eigenvalue& ritz : ritz_values_) {
    const Complex rate = rate_of(ritz);
    const bool suspect = rate.imag() > 2 * std::abs(rate.real()) && rate.imag() < highest_frequency &&
                         std::abs(rate.real()) * tau > 3;
    if (!suspect) continue;
    const Complex undamped = 1.0 / Complex(1, -rate.imag());
    double share = 1;
    for (std::size_t j = 0; j < subdiagonal_.size(); ++j)
      share *= subdiagonal_[j] / std::abs(undamped - ritz_values_[j].value);
    hidden = std::max(hidden, share);
  }
  return hidden;
}

}  // namespace stiffbench::core
