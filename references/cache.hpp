#pragma once

#include <string>

#include "references/reference.hpp"

namespace stiffbench::core {

/// References stored by a hash of their problem. Entries are written whole or not at all and carry a
/// checksum, so any number of runs may share a folder, and a damaged entry is computed again.
class ReferenceCache {
 public:
  explicit ReferenceCache(std::string folder) : folder_(std::move(folder)) {}

  /// $STIFFBENCH_CACHE, or stiffbench in the user's cache folder. Empty, for no cache, when there is neither.
  static std::string default_folder();

  /// Without decimals.
  Reference get(const Problem& problem, const ReferenceOptions& options) const;

 private:
  std::string folder_;
};

}  // namespace stiffbench::core
