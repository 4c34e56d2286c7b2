#include "harness/bundle/cross.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

namespace stiffbench::core {
namespace {

using Sample = std::function<Vector(const std::vector<GridPoint>&)>;

/// The rank is trusted once this many further fibres have added nothing to it.
constexpr std::size_t spare_fibres = 5;

/// Rows of a matrix, and for each the column that is 1 there and 0 in the others, spanning the matrix's
/// columns.
struct Skeleton {
  std::vector<std::size_t> rows;
  std::vector<Vector> basis;
};

/// Gaussian elimination with complete pivoting, until what is left is under the threshold.
Skeleton skeleton_of(std::vector<Vector> columns, const CrossOptions& options) {
  Skeleton skeleton;
  while (skeleton.rows.size() < options.most_rank) {
    const auto peak_of = [](const Vector& column) {
      return std::max_element(column.begin(), column.end(),
                              [](double a, double b) { return std::abs(a) < std::abs(b); });
    };
    Vector cross = *std::max_element(columns.begin(), columns.end(), [&](auto& a, auto& b) {
      return std::abs(*peak_of(a)) < std::abs(*peak_of(b));
    });
    const auto row = static_cast<std::size_t>(peak_of(cross) - cross.begin());
    const double pivot = cross[row];
    if (!(std::abs(pivot) > options.threshold)) break;
    for (double& value : cross) value /= pivot;
    for (auto* group : {&columns, &skeleton.basis}) {
      for (Vector& column : *group) {
        const double share = column[row];
        for (std::size_t i = 0; i < column.size(); ++i) column[i] -= share * cross[i];
      }
    }
    skeleton.rows.push_back(row);
    skeleton.basis.push_back(std::move(cross));
  }
  return skeleton;
}

class Builder {
 public:
  Builder(const std::vector<std::size_t>& sizes, const Sample& sample, const CrossOptions& options,
          Random& random)
      : sizes_(sizes), sample_(sample), options_(options) {
    // One list of points serves every axis and slice, so that their fibres meet and share solves.
    anchors_ = options.hints;
    for (std::size_t i = 0; i < 8 * options.most_rank; ++i) {
      GridPoint& point = anchors_.emplace_back();
      for (const std::size_t size : sizes) {
        const bool at_end = i < 2 || random.chance(0.5);
        const bool upper = i < 2 ? i == 0 : random.chance(0.5);
        point.push_back(at_end ? (upper ? size - 1 : 0) : random.below(size));
      }
    }
  }

  Train build() {
    Train train(sizes_.size());
    std::vector<GridPoint> prefixes{{}};
    for (std::size_t axis = 0; axis < sizes_.size(); ++axis) {
      std::vector<GridPoint> next;
      const std::size_t group = options_.method == CrossMethod::tensor_train ? prefixes.size() : 1;
      for (std::size_t first = 0; first < prefixes.size(); first += group)
        add_factors(axis, {&prefixes[first], group}, first, next, train[axis]);
      prefixes = std::move(next);
    }
    return train;
  }

 private:
  /// For each anchor a column: the fibres along the axis from each prefix, with the anchor's later
  /// coordinates.
  std::vector<Vector> sample_columns(std::size_t axis, std::span<const GridPoint> prefixes,
                                     const std::vector<GridPoint>& suffixes) const {
    std::vector<GridPoint> points;
    for (const GridPoint& suffix : suffixes) {
      for (const GridPoint& prefix : prefixes) {
        for (std::size_t i = 0; i < sizes_[axis]; ++i) {
          GridPoint& point = points.emplace_back(prefix);
          point.push_back(i);
          point.insert(point.end(), suffix.begin(), suffix.end());
        }
      }
    }
    const Vector values = sample_(points);
    const auto height = static_cast<std::ptrdiff_t>(prefixes.size() * sizes_[axis]);
    std::vector<Vector> columns;
    for (auto first = values.begin(); first != values.end(); first += height)
      columns.emplace_back(first, first + height);
    return columns;
  }

  Skeleton find_skeleton(std::size_t axis, std::span<const GridPoint> prefixes) const {
    std::vector<Vector> columns;
    std::set<GridPoint> taken;
    Skeleton skeleton;
    for (auto anchor = anchors_.begin();;) {
      std::vector<GridPoint> suffixes;
      const std::size_t wanted = skeleton.rows.size() + spare_fibres + options_.hints.size();
      for (; anchor != anchors_.end() && columns.size() + suffixes.size() < wanted; ++anchor) {
        GridPoint suffix(anchor->begin() + static_cast<std::ptrdiff_t>(axis) + 1, anchor->end());
        if (taken.insert(suffix).second) suffixes.push_back(std::move(suffix));
      }
      if (suffixes.empty()) return skeleton;
      for (Vector& column : sample_columns(axis, prefixes, suffixes)) columns.push_back(std::move(column));
      skeleton = skeleton_of(columns, options_);
    }
  }

  void add_factors(std::size_t axis, std::span<const GridPoint> prefixes, std::size_t first_term,
                   std::vector<GridPoint>& next, std::vector<Factor>& factors) const {
    const bool last = axis + 1 == sizes_.size();
    const Skeleton skeleton =
        last ? Skeleton{{0}, sample_columns(axis, prefixes, {{}})} : find_skeleton(axis, prefixes);
    const std::size_t size = sizes_[axis];
    for (std::size_t k = 0; k < skeleton.rows.size(); ++k) {
      for (std::size_t i = 0; i < prefixes.size(); ++i) {
        const double* values = &skeleton.basis[k][i * size];
        factors.push_back({first_term + i, last ? 0 : next.size(), {values, values + size}});
      }
      next.push_back(prefixes[skeleton.rows[k] / size]);
      next.back().push_back(skeleton.rows[k] % size);
    }
  }

  const std::vector<std::size_t>& sizes_;
  const Sample& sample_;
  const CrossOptions& options_;
  std::vector<GridPoint> anchors_;
};

}  // namespace

Train cross_approximate(const std::vector<std::size_t>& sizes, const Sample& sample,
                        const CrossOptions& options, Random& random) {
  return Builder(sizes, sample, options, random).build();
}

std::size_t rank_of(const Train& train) {
  std::size_t rank = 0;
  for (const auto& factors : train) {
    for (const Factor& factor : factors) rank = std::max<std::size_t>(rank, factor.to + 1);
  }
  return rank;
}

}  // namespace stiffbench::core
