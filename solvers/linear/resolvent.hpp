#pragma once

#include <memory>
#include <optional>

#include "solvers/linear/elimination.hpp"
#include "solvers/linear/gmres.hpp"

namespace stiffbench::core {

/// Applies (I - γQᵀ)⁻¹ with an error that does not grow with γq. Forming that matrix in binary64 would lose
/// the identity against the rates; so the LU is subtraction-free, and GMRES is refined against exact
/// residuals.
class Resolvent {
 public:
  /// With a `scale`, tolerances bound each |error_i|/scale_i; without, the sum of the errors.
  Resolvent(const Chain& chain, Budget& budget, Work& work, Vector scale = {});

  bool is_direct() const { return order_.has_value(); }
  void set_time(double gamma);

  /// In place. Returns a bound on the error that iteration left.
  double apply(Vector& values, double tolerance);

 private:
  double iterate(Vector& values, double tolerance);
  void subtract_product(const Vector& correction, Vector& residual) const;
  double norm(const Vector& values) const;
  void factor();

  const Chain& chain_;
  Budget& budget_;
  Work& work_;
  Vector scale_;
  double shift_ = 0;
  std::optional<EliminationOrder> order_;
  std::optional<Elimination<double>> factors_;
  std::optional<Generator> generator_;
  std::optional<Gmres<double>> gmres_;
  Vector exit_remainders_;
  Vector residual_;
  Vector correction_;
};

}  // namespace stiffbench::core
