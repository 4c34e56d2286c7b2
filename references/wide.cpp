#include "references/wide.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>

namespace stiffbench::core {
namespace {

__extension__ using Double = unsigned __int128;
constexpr unsigned limb_bits = 64;

std::int64_t exponent_of(const Limb* number) { return static_cast<std::int64_t>(number[0]); }

/// The limb `shift` bits above the bottom of high:low.
Limb window(Limb high, Limb low, unsigned shift) {
  return static_cast<Limb>(((static_cast<Double>(high) << limb_bits) | low) >> (shift % limb_bits));
}

/// The arithmetic for `fixed` limbs, unrolled; 0 takes the number at run time.
template <std::size_t fixed>
struct Kernel {
  static constexpr std::size_t room = fixed == 0 ? WideArithmetic::most_limbs : fixed;
  std::size_t run_time_limbs;
  std::int64_t flush_exponent;

  std::size_t limbs() const { return fixed == 0 ? run_time_limbs : fixed; }
  std::size_t stride() const { return limbs() + 1; }

  /// Adds a·b, moved down by `shift` bits, to limbs()+1 columns whose carries wait until the end. Partial
  /// products below those columns are left out, which loses under 4·limbs() units of the last limb.
  [[gnu::always_inline]] void accumulate(Double* columns, const Limb* a, const Limb* b,
                                         std::size_t shift) const {
    const std::size_t n = limbs();
    std::array<Limb, room + 2> product;  // NOLINT(*-member-init): filled below
    Double running = 0;
#pragma GCC unroll 8
    for (std::size_t column = 0; column < n; ++column) {
      Limb carries = 0;
#pragma GCC unroll 8
      for (std::size_t i = column; i < n; ++i) {
        carries += static_cast<Limb>(
            __builtin_add_overflow(running, static_cast<Double>(a[i]) * b[n - 1 + column - i], &running));
      }
      product[column] = static_cast<Limb>(running);
      running = (running >> limb_bits) | (static_cast<Double>(carries) << limb_bits);
    }
    product[n] = static_cast<Limb>(running);
    product[n + 1] = 0;
    Double* target = columns - shift / limb_bits;
#pragma GCC unroll 8
    for (std::size_t i = 0; i <= n; ++i)
      target[i] += window(product[i + 1], product[i], static_cast<unsigned>(shift));
  }

  void store(Limb* result, const Double* columns, std::int64_t exponent) const {
    const std::size_t n = limbs();
    std::array<Limb, room + 2> digits;  // NOLINT(*-member-init): filled below
    Double carry = 0;
    for (std::size_t i = 0; i <= n; ++i) {
      carry += columns[i];
      digits[i] = static_cast<Limb>(carry);
      carry >>= limb_bits;
    }
    digits[n + 1] = static_cast<Limb>(carry);
    // The largest product is at least 1/4, so the leading bit is in one of the two top limbs.
    const std::size_t top = digits[n + 1] != 0 ? n + 1 : n;
    const auto used = static_cast<unsigned>(std::bit_width(digits[top]));
    exponent += static_cast<std::int64_t>(used + (top - n) * limb_bits) - limb_bits;
    if (exponent <= flush_exponent) return store_zero(result);
    result[0] = static_cast<Limb>(exponent);
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t high = top - n + 1 + i;
      result[1 + i] = used == limb_bits ? digits[high] : window(digits[high], digits[high - 1], used);
    }
  }

  void store_zero(Limb* result) const {
    result[0] = static_cast<Limb>(WideVector::zero_exponent);
    std::fill_n(result + 1, limbs(), 0);
  }

  template <typename Term>
  [[gnu::always_inline]] void sum(Limb* result, std::size_t count, const Term& term) const {
    std::int64_t largest = WideVector::zero_exponent;
    for (std::size_t i = 0; i < count; ++i)
      largest = std::max(largest, exponent_of(term(i).first) + exponent_of(term(i).second));
    if (largest < WideVector::zero_exponent / 2) return store_zero(result);
    // What a shift pushes below the columns lands in the lower half and is dropped.
    std::array<Double, 2 * room + 1> columns;  // NOLINT(*-member-init): only the part in use is cleared
    std::fill_n(columns.begin(), 2 * limbs() + 1, 0);
    for (std::size_t i = 0; i < count; ++i) {
      const auto [a, b] = term(i);
      const auto shift = static_cast<std::size_t>(largest - exponent_of(a) - exponent_of(b));
      if (shift < stride() * limb_bits) accumulate(&columns[limbs()], a + 1, b + 1, shift);
    }
    store(result, &columns[limbs()], largest);
  }
};

template <typename Work>
void with_kernel(std::size_t limbs, std::int64_t flush_exponent, const Work& work) {
  switch (limbs) {
    case 2: return work(Kernel<2>{limbs, flush_exponent});
    case 3: return work(Kernel<3>{limbs, flush_exponent});
    case 4: return work(Kernel<4>{limbs, flush_exponent});
    default: return work(Kernel<0>{limbs, flush_exponent});
  }
}

}  // namespace

WideVector::WideVector(std::size_t size, std::size_t limbs) : limbs_(limbs), words_(size * (limbs + 1)) {
  for (std::size_t i = 0; i < size; ++i) *(*this)[i] = static_cast<Limb>(zero_exponent);
}

void WideVector::set(std::size_t i, const Limb* number) { std::copy_n(number, limbs_ + 1, (*this)[i]); }

void WideVector::set(std::size_t i, double value) {
  Limb* number = (*this)[i];
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  std::fill_n(number + 1, limbs_, 0);
  number[0] = static_cast<Limb>(value == 0 ? zero_exponent : exponent);
  number[limbs_] = static_cast<Limb>(std::ldexp(fraction, limb_bits));
}

WideArithmetic::WideArithmetic(std::size_t limbs, std::int64_t flush_exponent)
    : limbs_(limbs), flush_exponent_(flush_exponent), one_(1, limbs) {
  one_.set(0, 1.0);
}

// 4·limbs for the partial products left out, 2 for cutting the result, and 2 to spare for the shifts, which
// lose a unit of the extra column in each of fewer than 2^32 terms.
long double WideArithmetic::unit(std::size_t limbs) {
  return std::ldexp(static_cast<long double>(4 * limbs + 4), -static_cast<int>(limbs * limb_bits));
}

void WideArithmetic::dot(Limb* result, const Limb* a, const Limb* b, std::size_t count) const {
  with_kernel(limbs_, flush_exponent_, [&](const auto& kernel) {
    kernel.sum(result, count,
               [=](std::size_t i) { return std::pair(a + i * kernel.stride(), b + i * kernel.stride()); });
  });
}

void WideArithmetic::dot(Limb* result, const Limb* a, const Limb* b, const std::uint32_t* index,
                         std::size_t count) const {
  with_kernel(limbs_, flush_exponent_, [&](const auto& kernel) {
    kernel.sum(result, count, [=](std::size_t i) {
      return std::pair(a + i * kernel.stride(), b + index[i] * kernel.stride());
    });
  });
}

void WideArithmetic::add_scaled(Limb* sum, const Limb* factor, const Limb* terms, std::size_t count) const {
  with_kernel(limbs_, flush_exponent_, [&](const auto& kernel) {
    for (std::size_t i = 0; i < count; ++i, sum += kernel.stride(), terms += kernel.stride()) {
      if (exponent_of(terms) == WideVector::zero_exponent) continue;
      const std::array<std::pair<const Limb*, const Limb*>, 2> pairs{{{one_[0], sum}, {factor, terms}}};
      kernel.sum(sum, pairs.size(), [&](std::size_t which) { return pairs[which]; });
    }
  });
}

}  // namespace stiffbench::core
