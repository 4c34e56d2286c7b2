#include "harness/progress.hpp"

#include <unistd.h>

#include <cstdio>

#include "support/encoding.hpp"
#include "support/errors.hpp"

namespace stiffbench::core {

Progress::~Progress() {
  if (line_open_) std::fputs("\r\033[K", stderr);
}

void Progress::show(const std::string& text) {
  constexpr double seconds_between_lines = 3;
  constexpr std::size_t width = 70;
  line_open_ = isatty(STDERR_FILENO) != 0;
  if (!line_open_ && clock_.seconds() < next_) return;
  next_ = clock_.seconds() + seconds_between_lines;
  const std::string line =
      fmt::format("{:4.0f} s  {}", clock_.seconds(), printable(line_open_ ? text.substr(0, width) : text));
  std::fputs((line_open_ ? "\r\033[K" + line : line + '\n').c_str(), stderr);
}

}  // namespace stiffbench::core
