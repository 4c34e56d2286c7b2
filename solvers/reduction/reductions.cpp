#include "solvers/reduction/reductions.hpp"

namespace stiffbench::core {

MappedWatches::MappedWatches(const Request& outer, const std::vector<State>& representatives, Request& inner)
    : weights_(outer.watched.size(), Vector(inner.chain.size())) {
  inner.only_watched = outer.only_watched;
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    for (std::size_t state = 0; state < representatives.size(); ++state)
      weights_[i][state] = (*outer.watched[i].weights)[representatives[state]];
    inner.watched.push_back({&weights_[i], outer.watched[i].accumulated});
  }
}

}  // namespace stiffbench::core
