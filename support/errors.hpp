#pragma once

#include <fmt/core.h>

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "stiffbench/errors.hpp"

namespace stiffbench::core {

/// A place in a user's file. Lines and columns count from 1; 0 leaves them out of the message.
struct Place {
  std::string_view file;
  std::size_t line = 0;
  std::size_t column = 0;
};

[[noreturn]] void throw_input_error(const Place& place, const std::string& cause);

/// Refuses input as "file:line:column: cause".
template <typename... Args>
[[noreturn]] void refuse(const Place& place, fmt::format_string<Args...> cause, Args&&... args) {
  throw_input_error(place, fmt::format(cause, std::forward<Args>(args)...));
}

/// Tells the user, on standard error, of an assumption or a loss that is no error.
void note(const std::string& message);

}  // namespace stiffbench::core
