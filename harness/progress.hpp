#pragma once

#include <string>

#include "support/stopwatch.hpp"

namespace stiffbench::core {

/// Progress on standard error: one line that is redrawn on a terminal, and otherwise a line every few
/// seconds.
class Progress {
 public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show(const std::string& text);

 private:
  Stopwatch clock_;
  double next_ = 0;
  bool line_open_ = false;
};

}  // namespace stiffbench::core
