#pragma once

#include <functional>

#include "harness/bundle/parametric.hpp"
#include "support/random.hpp"

namespace stiffbench::core {

/// Certified values of a measure at points drawn afresh: every corner of the box (or 32 of them), and points
/// inside it, each at time 0, at early times, at the end and in between. None is a Chebyshev node.
class CheckPoints {
 public:
  /// `count` of 0 asks for about 1,500 points, or fewer where their references would take over half a minute.
  CheckPoints(const ParametricMeasure& measure, std::size_t count, Random& random);

  std::size_t size() const { return points_.size(); }
  double largest() const { return largest_; }

  struct Verdict {
    double error = 0;
    /// The points with the largest errors, worst first.
    std::vector<Vector> worst_points;
  };

  Verdict judge(const std::function<double(const Vector&)>& approximation, bool pointwise) const;

 private:
  std::vector<Vector> points_;
  Vector values_;
  double largest_ = 0;
};

}  // namespace stiffbench::core
