#pragma once

#include <memory>
#include <vector>

#include "solvers/linear/vectors.hpp"

namespace stiffbench::core {

/// KLU's factors of (shift - Qᵀ). The pattern is analysed once and then only refactored.
template <typename Scalar>
class Klu {
 public:
  explicit Klu(const Chain& chain);
  Klu(const Klu&) = delete;
  Klu& operator=(const Klu&) = delete;
  ~Klu();

  void factor(Scalar shift);

  /// In place.
  void solve(Scalar* values);

  double entries() const;

 private:
  struct Factors;
  const Chain& chain_;
  std::unique_ptr<Factors> factors_;
};

}  // namespace stiffbench::core
