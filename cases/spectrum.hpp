#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "cases/chain.hpp"

namespace stiffbench::core {

struct Eigenvalue {
  std::complex<double> value;
  /// LAPACK's first-order bound on its error.
  double error = 0;
};

/// Of a dense square matrix. Empty when the iteration fails.
std::vector<Eigenvalue> eigenvalues(std::size_t size, Vector entries);

/// The largest over the smallest non-zero |Re λ| of the generator, or why it is not given.
struct SpectralRatio {
  std::optional<double> value;
  std::string note;
};

/// `most_work` bounds the sum of the cubes of the communicating classes' sizes.
SpectralRatio spectral_ratio(const Chain& chain, double most_work);

}  // namespace stiffbench::core
