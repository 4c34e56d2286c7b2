#pragma once

#include <span>
#include <vector>

#include "references/wide.hpp"

namespace stiffbench::core {

/// The places where a row or a column is not zero. Triangular and banded matrices stay cheap that way.
struct Extent {
  std::size_t first = 0;
  std::size_t end = 0;
};

Extent extent_of(const WideVector& line);

/// A square matrix of wide numbers in 52-bit digits, which some processors multiply eight at a time. Its sums
/// of products keep the promise of WideArithmetic.
class DigitMatrix {
 public:
  /// The columns that are kept, and multiplied, together.
  static constexpr std::size_t panel_width = 8;

  /// Whether this processor has the instructions, and the digits suffice.
  static bool can_hold(const WideArithmetic& arithmetic, std::size_t size);

  DigitMatrix(const WideArithmetic& arithmetic, std::size_t size);

  std::size_t panels() const { return extents_.size(); }
  void set_panel(std::size_t panel, std::span<const WideVector> rows);

  /// Each row becomes row·matrix.
  void multiply(std::span<WideVector> rows) const;

 private:
  template <std::size_t Limbs>
  void set_panel_of(std::size_t panel, std::span<const WideVector> rows);

  template <std::size_t Limbs>
  void multiply_with(std::span<WideVector> rows) const;

  const WideArithmetic& arithmetic_;
  std::size_t size_;
  /// By panel, row and column.
  std::vector<std::int64_t> exponents_;
  /// By panel, row, digit and column.
  std::vector<Limb> digits_;
  std::vector<Extent> extents_;
};

}  // namespace stiffbench::core
