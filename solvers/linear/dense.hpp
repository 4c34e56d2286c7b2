#pragma once

#include <cstddef>
#include <vector>

namespace stiffbench::core {

/// Beyond this a dense method declines: each of its matrices would take half a gigabyte.
inline constexpr std::size_t most_dense_states = 8000;

/// By rows.
template <typename Real>
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns) : columns_(columns), entries_(rows * columns) {}

  static Matrix identity(std::size_t size, Real diagonal = 1) {
    Matrix result(size, size);
    for (std::size_t i = 0; i < size; ++i) result[i][i] = diagonal;
    return result;
  }

  std::size_t rows() const { return columns_ == 0 ? 0 : entries_.size() / columns_; }
  std::size_t columns() const { return columns_; }
  Real* operator[](std::size_t row) { return entries_.data() + row * columns_; }
  const Real* operator[](std::size_t row) const { return entries_.data() + row * columns_; }
  std::vector<Real>& entries() { return entries_; }
  const std::vector<Real>& entries() const { return entries_; }

  /// Keeps the leading entries.
  void resize(std::size_t rows, std::size_t columns) {
    columns_ = columns;
    entries_.resize(rows * columns);
  }

 private:
  std::size_t columns_ = 0;
  std::vector<Real> entries_;
};

/// product = a·b, on all cores where that pays, with subnormal numbers flushed to zero.
void multiply(const Matrix<double>& a, const Matrix<double>& b, Matrix<double>& product);
void multiply(const Matrix<long double>& a, const Matrix<long double>& b, Matrix<long double>& product);

/// The work of multiplying `rows` rows by a square matrix.
double product_work(double rows, double size, bool extended = false);

/// Eigen's exp(): Padé approximation with scaling and squaring.
Matrix<double> pade_exponential(const Matrix<double>& matrix);

/// The matrix products that pade_exponential() makes, besides its one factorisation.
std::size_t pade_products(const Matrix<double>& matrix);

/// a⁻¹·b, with partial pivoting.
Matrix<long double> solve_dense(const Matrix<long double>& a, const Matrix<long double>& b);

}  // namespace stiffbench::core
