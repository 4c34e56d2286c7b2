#include "solvers/exponential/scaled_rows.hpp"

#include <cmath>
#include <cstring>

#include "solvers/linear/vectors.hpp"
#include "support/numbers.hpp"

namespace stiffbench::core {
namespace {

using Lanes = double __attribute__((vector_size(row_lanes * sizeof(double)), aligned(alignof(double))));

/// A sum that is no number is infinitely far off.
double drift_of(double factor) {
  const double drift = std::abs(factor * row_total - 1);
  return std::isnan(drift) ? infinity : drift;
}

STIFFBENCH_VECTORISED double rescale(double* entries, std::size_t rows, std::size_t registers) {
  double drift = 0;
  for (auto* row = reinterpret_cast<Lanes*>(entries); rows > 0; --rows, row += registers) {
    Lanes sums = row[0];
    for (std::size_t i = 1; i < registers; ++i) sums += row[i];
    const double factor = row_total / ((sums[0] + sums[2]) + (sums[1] + sums[3]));
    for (std::size_t i = 0; i < registers; ++i) row[i] *= factor;
    drift = std::max(drift, drift_of(factor));
  }
  return drift;
}

/// A `Unit` holds `lanes` entries.
template <typename Unit, std::size_t lanes, typename Real>
[[gnu::always_inline]] inline void form_rows_in(const HornerStep<Real>& step, std::size_t first,
                                                std::size_t end) {
  const std::size_t units = step.power.columns() / lanes;
  const auto load = [&](std::size_t row, std::size_t i, Unit& unit) {
    std::memcpy(&unit, step.power[row] + i * lanes, sizeof(Unit));
  };
  for (std::size_t from = first; from < end; ++from) {
    const Chain::Edges edges = step.chain.edges(from);
    Real* row = step.next[from];
    for (std::size_t i = 0; i < units; ++i) {
      Unit term;
      load(from, i, term);
      Unit sum = step.diagonal[from] * step.factor * term;
      for (const auto [to, rate] : edges) {
        load(to, i, term);
        sum += rate * step.factor * term;
      }
      std::memcpy(row + i * lanes, &sum, sizeof(Unit));
    }
    row[from] += row_total;
  }
}

}  // namespace

STIFFBENCH_VECTORISED void form_rows(const HornerStep<double>& step, std::size_t first, std::size_t end) {
  form_rows_in<double __attribute__((vector_size(row_lanes * sizeof(double)))), row_lanes>(step, first, end);
}

void form_rows(const HornerStep<long double>& step, std::size_t first, std::size_t end) {
  form_rows_in<long double, 1>(step, first, end);
}

double rescale_rows(Matrix<double>& matrix, std::size_t first, std::size_t end) {
  return rescale(matrix[first], end - first, matrix.columns() / row_lanes);
}

double rescale_rows(Matrix<long double>& matrix, std::size_t first, std::size_t end) {
  constexpr long double flushed = 0x1p-7000L;  // so that no product is subnormal
  double drift = 0;
  for (std::size_t index = first; index < end; ++index) {
    const std::span row(matrix[index], matrix.columns());
    long double sum = 0;
    for (const long double entry : row) sum += entry;
    const long double factor = row_total / sum;
    for (long double& entry : row) entry = entry < flushed ? 0 : entry * factor;
    drift = std::max(drift, drift_of(static_cast<double>(factor)));
  }
  return drift;
}

}  // namespace stiffbench::core
