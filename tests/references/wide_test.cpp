#include <rapidcheck.h>

#include <boost/multiprecision/cpp_int.hpp>

#include "helpers/fixture.hpp"
#include "references/digit_matrix.hpp"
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

/// Whether results[at] is in normal form, and neither above Σ a[i]·b[i] nor a unit below it.
bool is_sum_of_products(const WideVector& results, std::size_t at, const WideVector& a, const WideVector& b) {
  const std::size_t limbs = a.limbs();
  Exact truth = 0;
  for (std::size_t i = 0; i < a.size(); ++i) truth += exact(a, i) * exact(b, i);
  const Exact shortfall = truth - (exact(results, at) << (exponent_offset + 64 * limbs));
  return shortfall >= 0 && (shortfall << (64 * limbs)) <= truth * (4 * limbs + 4) &&
         (results.is_zero(at) || results[at][limbs] >> 63U == 1U);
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
    RC_ASSERT(is_sum_of_products(result, 0, a, b));
  }));
}

/// Checks every `stride`-th column of row·matrix, in digits.
void expect_product(const WideVector& row, const std::vector<WideVector>& rows, std::size_t stride) {
  const WideArithmetic arithmetic(row.limbs(), -exponent_offset);
  ASSERT_TRUE(DigitMatrix::can_hold(arithmetic, row.size()));
  DigitMatrix matrix(arithmetic, row.size());
  for (std::size_t panel = 0; panel < matrix.panels(); ++panel) matrix.set_panel(panel, rows);
  WideVector product = row;
  matrix.multiply({&product, 1});
  for (std::size_t j = 0; j < row.size(); j += stride) {
    WideVector column = arithmetic.zeros(row.size());
    for (std::size_t k = 0; k < row.size(); ++k) column.set(k, rows[k][j]);
    ASSERT_TRUE(is_sum_of_products(product, j, row, column)) << row.limbs() << " limbs, column " << j;
  }
}

class Digits : public testing::Test {
  void SetUp() override {
    if (!DigitMatrix::can_hold(WideArithmetic(2, 0), 1)) GTEST_SKIP() << "this processor has no AVX-512 IFMA";
  }
};

TEST_F(Digits, KeepTheSamePromise) {
  Random random(1);
  for (std::size_t trial = 0; trial < 600; ++trial) {
    const std::size_t limbs = 2 + trial % 3;
    const std::size_t size = 1 + random.below(20);
    const std::size_t spread = std::array<std::size_t, 4>{1, 3, 70, 700}[trial % 4];
    std::vector<WideVector> rows;
    while (rows.size() < size) rows.push_back(random_numbers(size, limbs, spread, random));
    expect_product(random_numbers(size, limbs, spread, random), rows, 1);
  }
}

TEST_F(Digits, NeitherOverflowNorLoseTooMuchInLongSums) {
  constexpr std::size_t size = 1100;
  // All ones, with a first digit that is full, and with one of a single bit.
  for (const Limb exponent : {0, 1}) {
    for (std::size_t limbs = 2; limbs <= 4; ++limbs) {
      WideVector row(size, limbs);
      for (std::size_t k = 0; k < size; ++k) {
        row[k][0] = exponent;
        std::fill_n(row[k] + 1, limbs, ~Limb{0});
      }
      expect_product(row, std::vector(size, row), 500);
    }
  }
}

}  // namespace
}  // namespace stiffbench::core
