#include "solvers/exponential/jump_matrix.hpp"

#include <algorithm>
#include <cstring>

#include "solvers/linear/vectors.hpp"

namespace stiffbench::core {
namespace {

constexpr std::size_t lanes = SlicedJumpMatrix::lanes;

struct Slices {
  const std::size_t* offsets;
  const std::uint32_t* sources;
  const double* entries;
  const double* diagonal;
};

STIFFBENCH_VECTORISED void multiply_slices(const Slices& matrix, const double* now, double* next,
                                           std::size_t first, std::size_t end) {
  // Four lanes a register: separate loads fill one faster than the gather instructions do on most processors.
  using Half = double __attribute__((vector_size(lanes / 2 * sizeof(double)), aligned(alignof(double))));
  const auto* diagonal = reinterpret_cast<const Half*>(matrix.diagonal);
  const auto* own = reinterpret_cast<const Half*>(now);
  auto* result = reinterpret_cast<Half*>(next);
  for (std::size_t slice = first; slice < end; ++slice) {
    Half low = diagonal[2 * slice] * own[2 * slice];
    Half high = diagonal[2 * slice + 1] * own[2 * slice + 1];
    const std::size_t stop = matrix.offsets[slice + 1];
    for (std::size_t at = matrix.offsets[slice]; at < stop; at += lanes) {
      const std::uint32_t* from = matrix.sources + at;
      const auto* entries = reinterpret_cast<const Half*>(matrix.entries + at);
      low += entries[0] * Half{now[from[0]], now[from[1]], now[from[2]], now[from[3]]};
      high += entries[1] * Half{now[from[4]], now[from[5]], now[from[6]], now[from[7]]};
    }
    result[2 * slice] = low;
    result[2 * slice + 1] = high;
  }
}

}  // namespace

SlicedJumpMatrix::SlicedJumpMatrix(const Chain& chain, double rate) {
  const Chain::Rows incoming = chain.incoming();
  for (std::size_t first = 0; first < chain.size(); first += lanes) {
    const std::size_t end = std::min(first + lanes, chain.size());
    std::size_t width = 0;
    for (std::size_t state = first; state < end; ++state)
      width = std::max<std::size_t>(width, incoming.offsets[state + 1] - incoming.offsets[state]);
    most_terms_ = std::max(most_terms_, width + 1);
    offsets_.push_back(offsets_.back() + width * lanes);
  }
  sources_.resize(offsets_.back());
  entries_.resize(offsets_.back());
  diagonal_.resize(padded_size());
  for (std::size_t state = 0; state < chain.size(); ++state) {
    diagonal_[state] = (rate - chain.exit_rates()[state] - chain.exit_rate_remainder(state)) / rate;
    std::size_t at = offsets_[state / lanes] + state % lanes;
    for (std::size_t edge = incoming.offsets[state]; edge < incoming.offsets[state + 1];
         ++edge, at += lanes) {
      sources_[at] = incoming.targets[edge];
      entries_[at] = incoming.rates[edge] / rate;
    }
  }
}

std::size_t SlicedJumpMatrix::bytes_moved() const {
  return entries_.size() * (sizeof(double) + sizeof(std::uint32_t)) + 3 * padded_size() * sizeof(double) +
         slices() * sizeof(std::size_t);
}

void SlicedJumpMatrix::apply(const double* now, double* next, std::size_t first_slice,
                             std::size_t end_slice) const {
  multiply_slices({offsets_.data(), sources_.data(), entries_.data(), diagonal_.data()}, now, next,
                  first_slice, end_slice);
}

}  // namespace stiffbench::core
