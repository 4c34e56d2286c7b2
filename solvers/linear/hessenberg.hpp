#pragma once

#include <complex>
#include <vector>

#include "solvers/linear/dense.hpp"

namespace stiffbench::core {

/// Of an upper Hessenberg matrix. Empty if they cannot be found.
std::vector<std::complex<double>> hessenberg_eigenvalues(const Matrix<double>& matrix);

/// a⁻¹·b for an upper Hessenberg a, with partial pivoting.
template <typename Real>
Matrix<Real> solve_hessenberg(Matrix<Real> a, Matrix<Real> b);

}  // namespace stiffbench::core
