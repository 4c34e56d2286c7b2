#pragma once

#include <stdexcept>

#define STIFFBENCH_API __attribute__((visibility("default")))

namespace stiffbench {

/// Bad usage or input. The message names the file, the place and the cause.
class STIFFBENCH_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The request is sound, but the machine cannot serve it: a full disk, or a reference that would take days.
class STIFFBENCH_API ResourceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace stiffbench
