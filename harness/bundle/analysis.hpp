#pragma once

#include <string>
#include <vector>

#include "harness/bundle/bundle.hpp"
#include "reports/table.hpp"

namespace stiffbench::core {

/// What a bundle says of its measure at one time, under independent parameters.
struct Analysis {
  struct Extreme {
    double value = 0;
    Vector point;
  };

  double time = 0;
  bool log_uniform = false;
  double mean = 0;
  double deviation = 0;
  /// For each parameter. Empty when the measure varies by no more than the bundle's error.
  Vector first_order;
  Vector total;
  /// Each level with its quantile, from quasi-random samples.
  std::vector<std::pair<double, double>> quantiles;
  Extreme lowest;
  Extreme highest;
};

Analysis analyse(const Bundle& bundle, double time, bool log_uniform, const Vector& levels);

std::vector<Table> analysis_tables(const Bundle& bundle, const Analysis& analysis);
std::string analysis_json(const Bundle& bundle, const Analysis& analysis);

/// Curves, a heat map and the sensitivities.
std::string bundle_page(const Bundle& bundle, const Analysis& analysis);

}  // namespace stiffbench::core
