#pragma once

#include <vector>

#include "cases/spectrum.hpp"
#include "solvers/linear/dense.hpp"
#include "solvers/solver.hpp"

namespace stiffbench::core {

/// The small problem of shift-and-invert Arnoldi. Its Hessenberg matrix H stands for (I - γQᵀ)⁻¹, so the flow
/// over a time τ·γ is exp(τ(I - H⁻¹)). H has eigenvalues as small as 1/(γq) and is never inverted.
class ProjectedExponential {
 public:
  /// In the basis: the distribution at a time, and its mean until then.
  struct Coefficients {
    Vector value;
    Vector mean;
  };

  /// Column j has j + 2 entries.
  explicit ProjectedExponential(const std::vector<Vector>& columns);

  /// For each τ, from the first basis vector. They must be ascending.
  std::vector<Coefficients> at(const Vector& taus, Budget& budget) const;

  /// How much of the first basis vector may lie in fast oscillations that have not died down by τ, though the
  /// projection says that they have. `fastest` is γq.
  double hidden_oscillation(double tau, double fastest) const;

 private:
  Matrix<long double> hessenberg_;
  Vector subdiagonal_;
  std::vector<Eigenvalue> ritz_values_;
};

}  // namespace stiffbench::core
