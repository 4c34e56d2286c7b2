#include "solvers/linear/klu.hpp"

#include <suitesparse/klu.h>

#include "solvers/solver.hpp"

namespace stiffbench::core {

/// The generator's rows are the columns of its transpose; each starts with its diagonal entry.
template <typename Scalar>
struct Klu<Scalar>::Factors {
  std::vector<int> offsets{0};
  std::vector<int> rows;
  std::vector<Scalar> values;
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
};

template <typename Scalar>
Klu<Scalar>::Klu(const Chain& chain) : chain_(chain), factors_(std::make_unique<Factors>()) {
  Factors& f = *factors_;
  for (State from = 0; from < chain.size(); ++from) {
    f.rows.push_back(static_cast<int>(from));
    f.values.push_back(0);
    for (const auto [to, rate] : chain.edges(from)) {
      f.rows.push_back(static_cast<int>(to));
      f.values.push_back(-rate);
    }
    f.offsets.push_back(static_cast<int>(f.rows.size()));
  }
  klu_defaults(&f.common);
  // The columns are diagonally dominant, so the diagonal is a safe pivot as long as the rows are not
  // rescaled.
  f.common.scale = -1;
  f.symbolic = klu_analyze(static_cast<int>(chain.size()), f.offsets.data(), f.rows.data(), &f.common);
  if (f.symbolic == nullptr) throw std::bad_alloc();
}

template <typename Scalar>
Klu<Scalar>::~Klu() {
  (std::is_same_v<Scalar, double> ? klu_free_numeric : klu_z_free_numeric)(&factors_->numeric,
                                                                           &factors_->common);
  klu_free_symbolic(&factors_->symbolic, &factors_->common);
}

template <typename Scalar>
void Klu<Scalar>::factor(Scalar shift) {
  constexpr bool real = std::is_same_v<Scalar, double>;
  Factors& f = *factors_;
  for (std::size_t state = 0; state < chain_.size(); ++state) {
    f.values[static_cast<std::size_t>(f.offsets[state])] = shift + chain_.exit_rates()[state];
  }
  auto* values = reinterpret_cast<double*>(f.values.data());
  if (f.numeric == nullptr) {
    f.numeric =
        (real ? klu_factor : klu_z_factor)(f.offsets.data(), f.rows.data(), values, f.symbolic, &f.common);
  } else {
    (real ? klu_refactor : klu_z_refactor)(f.offsets.data(), f.rows.data(), values, f.symbolic, f.numeric,
                                           &f.common);
  }
  if (f.common.status == KLU_OUT_OF_MEMORY) throw std::bad_alloc();
  if (f.common.status != KLU_OK) fail("the step is so long that its matrix is singular in binary64");
}

template <typename Scalar>
void Klu<Scalar>::solve(Scalar* values) {
  (std::is_same_v<Scalar, double> ? klu_solve : klu_z_solve)(
      factors_->symbolic, factors_->numeric, static_cast<int>(chain_.size()), 1,
      reinterpret_cast<double*>(values), &factors_->common);
}

template <typename Scalar>
double Klu<Scalar>::entries() const {
  return static_cast<double>(factors_->numeric->lnz) + factors_->numeric->unz + factors_->numeric->nzoff;
}

template class Klu<double>;
template class Klu<Complex>;

}  // namespace stiffbench::core
