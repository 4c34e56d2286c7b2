#pragma once

#include "solvers/linear/dense.hpp"

namespace stiffbench::core {

/// Whether `b` is so small that a call to BLAS would cost much of the product, and its rows fill whole vector
/// registers.
inline bool suits_small_product(const Matrix<double>& b) {
  return b.columns() <= most_small_states && b.columns() % row_lanes == 0;
}

/// As multiply(). The product must have its shape already, and the caller flushes subnormals.
void multiply_small(const Matrix<double>& a, const Matrix<double>& b, std::size_t inner,
                    Matrix<double>& product);

}  // namespace stiffbench::core
