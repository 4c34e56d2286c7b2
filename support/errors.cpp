#include "support/errors.hpp"

#include <cstdio>

namespace stiffbench::core {

void throw_input_error(const Place& place, const std::string& cause) {
  std::string where(place.file);
  if (place.line > 0) where += fmt::format(":{}", place.line);
  if (place.line > 0 && place.column > 0) where += fmt::format(":{}", place.column);
  throw InputError(where.empty() ? cause : where + ": " + cause);
}

void note(const std::string& message) { std::fputs(("note: " + message + "\n").c_str(), stderr); }

}  // namespace stiffbench::core
