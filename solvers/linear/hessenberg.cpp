#include "solvers/linear/hessenberg.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/linear/vectors.hpp"

extern "C" void dhseqr_(const char* job, const char* vectors, const int* n, const int* low, const int* high,
                        double* h, const int* ldh, double* real, double* imaginary, double* z, const int* ldz,
                        double* work, const int* work_size, int* info, std::size_t, std::size_t);

namespace stiffbench::core {

std::vector<Complex> hessenberg_eigenvalues(const Matrix<double>& matrix) {
  const std::size_t size = matrix.rows();
  Vector by_columns(size * size);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) {
      if (!std::isfinite(matrix[i][j])) return {};
      by_columns[j * size + i] = matrix[i][j];
    }
  }
  const int n = static_cast<int>(size);
  const int one = 1;
  const int work_size = 11 * n;
  Vector real(size);
  Vector imaginary(size);
  Vector work(static_cast<std::size_t>(work_size));
  double no_vectors = 0;
  int info = 0;
  dhseqr_("E", "N", &n, &one, &n, by_columns.data(), &n, real.data(), imaginary.data(), &no_vectors, &one,
          work.data(), &work_size, &info, 1, 1);
  std::vector<Complex> values;
  for (std::size_t i = 0; i < size && info == 0; ++i) values.emplace_back(real[i], imaginary[i]);
  return values;
}

template <typename Real>
Matrix<Real> solve_hessenberg(Matrix<Real> a, Matrix<Real> b) {
  const std::size_t size = a.rows();
  const std::size_t width = b.columns();
  for (std::size_t k = 0; k + 1 < size; ++k) {
    if (std::abs(a[k + 1][k]) > std::abs(a[k][k])) {
      std::swap_ranges(a[k], a[k + 1], a[k + 1]);
      std::swap_ranges(b[k], b[k + 1], b[k + 1]);
    }
    const Real factor = -a[k + 1][k] / a[k][k];
    add_scaled(a[k + 1] + k, factor, a[k] + k, size - k);
    add_scaled(b[k + 1], factor, b[k], width);
  }
  for (std::size_t k = size; k-- > 0;) {
    for (Real& entry : std::span(b[k], width)) entry /= a[k][k];
    for (std::size_t i = 0; i < k; ++i) add_scaled(b[i], -a[i][k], b[k], width);
  }
  return b;
}

template Matrix<double> solve_hessenberg(Matrix<double>, Matrix<double>);
template Matrix<long double> solve_hessenberg(Matrix<long double>, Matrix<long double>);

}  // namespace stiffbench::core
