#pragma once

namespace stiffbench::core {

/// A sum carried to about twice the working precision, by Knuth's error-free addition.
struct CompensatedSum {
  double high = 0;
  double low = 0;

  void add(double term) {
    const double sum = high + term;
    const double taken = sum - high;
    low += (high - (sum - taken)) + (term - taken);
    high = sum;
  }

  double value() const { return high + low; }
};

template <typename Numbers>
double accurate_sum(const Numbers& numbers) {
  CompensatedSum sum;
  for (const double number : numbers) sum.add(number);
  return sum.value();
}

}  // namespace stiffbench::core
