#pragma once

namespace stiffbench::core {

/// Knuth's error-free addition: `low` collects what `high` loses.
[[gnu::always_inline]] inline void add_exactly(double& high, double& low, double term) {
  const double sum = high + term;
  const double taken = sum - high;
  low += (high - (sum - taken)) + (term - taken);
  high = sum;
}

/// A sum carried to about twice the working precision.
struct CompensatedSum {
  double high = 0;
  double low = 0;

  void add(double term) { add_exactly(high, low, term); }

  double value() const { return high + low; }
};

template <typename Numbers>
double accurate_sum(const Numbers& numbers) {
  CompensatedSum sum;
  for (const double number : numbers) sum.add(number);
  return sum.value();
}

}  // namespace stiffbench::core
