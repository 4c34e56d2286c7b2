#pragma once

#include <cstdint>
#include <vector>

#include "cases/chain.hpp"

namespace stiffbench::core {

/// I + Q/rate, laid out for fast products: slices of eight states, each padded to its longest column, so that
/// the lanes of a vector register advance together and no branch depends on the data.
class SlicedJumpMatrix {
 public:
  static constexpr std::size_t lanes = 8;

  SlicedJumpMatrix(const Chain& chain, double rate);

  std::size_t slices() const { return offsets_.size() - 1; }

  /// The length that vectors need, with zeros after the last state.
  std::size_t padded_size() const { return slices() * lanes; }

  /// The most terms that one state's sum has.
  std::size_t most_terms() const { return most_terms_; }

  /// What one product reads and writes.
  std::size_t bytes_moved() const;

  /// next = now·matrix, for the states of some slices.
  void apply(const double* now, double* next, std::size_t first_slice, std::size_t end_slice) const;

 private:
  std::vector<std::size_t> offsets_{0};
  std::vector<std::uint32_t> sources_;
  Vector entries_;
  Vector diagonal_;
  std::size_t most_terms_ = 1;
};

}  // namespace stiffbench::core
