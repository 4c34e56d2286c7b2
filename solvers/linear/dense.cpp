#include "solvers/linear/dense.hpp"

#include <cblas.h>

#include <algorithm>
#include <array>

#include "solvers/linear/small_product.hpp"
#include "solvers/linear/vectors.hpp"

namespace stiffbench::core {
namespace {

/// Calls work(first, count) on bands of rows. The bands are fixed, so rounding does not depend on the
/// threads.
template <typename Work>
void over_bands(std::size_t rows, bool parallel, const Work& work) {
  if (!parallel) {
    const FlushSubnormals flush;
    return work(0, rows);
  }
  const std::size_t bands = 2 * (1 + rows / 1024);
#pragma omp parallel for schedule(static)
  for (std::size_t band = 0; band < bands; ++band) {
    const FlushSubnormals flush;
    const std::size_t first = rows * band / bands;
    work(first, rows * (band + 1) / bands - first);
  }
}

/// For a matrix so small that a call to BLAS costs more than the product.
template <std::size_t Size>
void multiply_tiny(const Matrix<double>& a, const Matrix<double>& b, Matrix<double>& product) {
  const FlushSubnormals flush;
  for (std::size_t row = 0; row < a.rows(); ++row) {
    std::array<double, Size> sums{};
    for (std::size_t k = 0; k < Size; ++k) {
      for (std::size_t column = 0; column < Size; ++column)
        sums[column] += a[row][k] * b[0][k * Size + column];
    }
    std::copy(sums.begin(), sums.end(), product[row]);
  }
}

}  // namespace

void multiply(const Matrix<double>& a, const Matrix<double>& b, std::size_t inner, Matrix<double>& product) {
  product.resize(a.rows(), b.columns());
  if (suits_small_product(b)) {
    const FlushSubnormals flush;
    return multiply_small(a, b, inner, product);
  }
  constexpr std::array tiny{multiply_tiny<1>, multiply_tiny<2>, multiply_tiny<3>, multiply_tiny<4>,
                            multiply_tiny<5>, multiply_tiny<6>, multiply_tiny<7>, multiply_tiny<8>};
  if (inner == b.columns() && inner - 1 < tiny.size()) return tiny[inner - 1](a, b, product);
  const auto columns = static_cast<int>(b.columns());
  // OpenBLAS's own threshold: past it OpenBLAS would start threads that do not flush subnormals.
  constexpr std::size_t parallel_operations = 262144;
  over_bands(a.rows(), a.rows() * b.entries().size() > parallel_operations,
             [&](std::size_t first, std::size_t count) {
               cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, static_cast<int>(count), columns,
                           static_cast<int>(inner), 1, a[first], static_cast<int>(a.columns()), b[0], columns,
                           0, product[first], columns);
             });
}

void multiply(const Matrix<long double>& a, const Matrix<long double>& b, std::size_t inner,
              Matrix<long double>& product) {
  product.resize(a.rows(), b.columns());
  constexpr std::size_t panel = 4;
  constexpr std::size_t parallel_operations = 100'000;
  over_bands(a.rows(), a.rows() * b.entries().size() > parallel_operations,
             [&](std::size_t first, std::size_t count) {
               std::vector<long double> packed(inner * panel);
               for (std::size_t column = 0; column < b.columns(); column += panel) {
                 const std::size_t width = std::min(panel, b.columns() - column);
                 for (std::size_t k = 0; k < inner; ++k)
                   std::copy_n(b[k] + column, width, &packed[k * panel]);
                 for (std::size_t row = first; row < first + count; ++row) {
                   // Four separate sums stay in the x87's registers.
                   long double sum0 = 0;
                   long double sum1 = 0;
                   long double sum2 = 0;
                   long double sum3 = 0;
                   const long double* line = a[row];
                   for (std::size_t k = 0; k < inner; ++k) {
                     const long double factor = line[k];
                     sum0 += factor * packed[k * panel];
                     sum1 += factor * packed[k * panel + 1];
                     sum2 += factor * packed[k * panel + 2];
                     sum3 += factor * packed[k * panel + 3];
                   }
                   const std::initializer_list<long double> sums{sum0, sum1, sum2, sum3};
                   std::copy_n(sums.begin(), width, product[row] + column);
                 }
               }
             });
}

double product_work(double rows, double size, bool extended) {
  constexpr double call_overhead = 60;
  const double per_operation = (extended ? 1.2 : 0.045) * (size > 100 ? 0.6 : 1);
  // A few rows cost as much as the matrix takes to read.
  return call_overhead + (rows + (extended ? 2 : 6)) * size * size * per_operation;
}

double padded_product_work(double rows, double size, bool extended) {
  if (extended || size > most_small_states) return product_work(rows, size, extended);
  return 15 + (rows + 1) * size * (size + 4) * 0.025;
}

}  // namespace stiffbench::core
