#pragma once

#include <cstddef>
#include <vector>

namespace stiffbench::core {

/// Beyond this a dense method declines: each of its matrices would take half a gigabyte.
inline constexpr std::size_t most_dense_states = 8000;

/// Up to this size a product is fastest when its rows are padded to a multiple of row_lanes.
inline constexpr std::size_t most_small_states = 64;
inline constexpr std::size_t row_lanes = 4;

inline constexpr std::size_t padded(std::size_t size) {
  return (size + row_lanes - 1) / row_lanes * row_lanes;
}

/// By rows.
template <typename Real>
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns) : rows_(rows), columns_(columns), entries_(rows * columns) {}

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }
  Real* operator[](std::size_t row) { return entries_.data() + row * columns_; }
  const Real* operator[](std::size_t row) const { return entries_.data() + row * columns_; }
  std::vector<Real>& entries() { return entries_; }
  const std::vector<Real>& entries() const { return entries_; }

  void add_to_diagonal(Real value) {
    for (std::size_t i = 0; i < rows_; ++i) (*this)[i][i] += value;
  }

  /// Keeps the leading entries.
  void resize(std::size_t rows, std::size_t columns) {
    rows_ = rows;
    columns_ = columns;
    entries_.resize(rows * columns);
  }

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<Real> entries_;
};

/// product = a·b over the first `inner` columns of a and rows of b, on all cores where that pays, with
/// subnormal numbers flushed to zero.
void multiply(const Matrix<double>& a, const Matrix<double>& b, std::size_t inner, Matrix<double>& product);
void multiply(const Matrix<long double>& a, const Matrix<long double>& b, std::size_t inner,
              Matrix<long double>& product);

template <typename Real>
void multiply(const Matrix<Real>& a, const Matrix<Real>& b, Matrix<Real>& product) {
  multiply(a, b, b.rows(), product);
}

/// The work of multiplying `rows` rows by a square matrix.
double product_work(double rows, double size, bool extended = false);

/// The same, for rows that are padded.
double padded_product_work(double rows, double size, bool extended = false);

/// Eigen's exp(): Padé approximation with scaling and squaring.
Matrix<double> pade_exponential(const Matrix<double>& matrix);

/// The matrix products that pade_exponential() makes, besides its one factorisation.
std::size_t pade_products(const Matrix<double>& matrix);

}  // namespace stiffbench::core
