#include <rapidcheck.h>

#include <boost/multiprecision/cpp_int.hpp>

#include "helpers/fixture.hpp"
#include "references/wide.hpp"
#include "support/random.hpp"

namespace stiffbench::core {
namespace {

using Exact = boost::multiprecision::cpp_int;

constexpr std::int64_t exponent_offset = 2000;

/// The number times 2^(offset + its width), which is whole.
Exact exact(const WideVector& numbers, std::size_t i) {
  if (numbers.is_zero(i)) return 0;
  Exact mantissa;
  import_bits(mantissa, numbers[i] + 1, numbers[i] + 1 + numbers.limbs(), 64, false);
  return mantissa << (static_cast<std::int64_t>(*numbers[i]) + exponent_offset);
}

/// Limbs of all ones and all zeros are where carries and shifts go wrong.
WideVector random_numbers(std::size_t count, std::size_t limbs, std::size_t spread, Random& random) {
  WideVector numbers(count, limbs);
  for (std::size_t i = 0; i < count; ++i) {
    if (random.chance(0.1)) continue;
    numbers[i][0] = static_cast<Limb>(-static_cast<std::int64_t>(random.below(spread)));
    for (std::size_t limb = 1; limb <= limbs; ++limb)
      numbers[i][limb] = random.chance(0.5) ? random.bits() : Limb{0} - random.below(2);
    numbers[i][limbs] |= Limb{1} << 63U;
  }
  return numbers;
}

TEST(WideArithmetic, ASumOfProductsIsNeverAboveTheTruthNorAUnitBelowIt) {
  setenv("RC_PARAMS", "seed=1 max_success=2000", 1);
  EXPECT_TRUE(rc::check([](std::uint64_t seed) {
    Random random(seed);
    const auto limbs = *rc::gen::resize(100, rc::gen::inRange<std::size_t>(2, 8));
    const auto count = *rc::gen::inRange<std::size_t>(1, 40);
    const auto spread = *rc::gen::element<std::size_t>(1, 3, 70, 400);
    const WideVector a = random_numbers(count, limbs, spread, random);
    const WideVector b = random_numbers(count, limbs, spread, random);
    WideVector result(1, limbs);
    WideArithmetic(limbs, -exponent_offset).dot(result[0], a[0], b[0], count);
    Exact truth = 0;
    for (std::size_t i = 0; i < count; ++i) truth += exact(a, i) * exact(b, i);
    const Exact shortfall = truth - (exact(result, 0) << (exponent_offset + 64 * limbs));
    const bool within_a_unit = shortfall >= 0 && (shortfall << (64 * limbs)) <= truth * (4 * limbs + 4);
    RC_ASSERT(within_a_unit);
    RC_ASSERT(result.is_zero(0) || result[0][limbs] >> 63U == 1U);
  }));
}

}  // namespace
}  // namespace stiffbench::core
