#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/descriptor.hpp"

namespace stiffbench::core {

/// A child process with pipes to its standard streams. Destruction kills it and all that it started.
class Child {
 public:
  /// Runs a program, without a shell. Throws InputError when it cannot be started.
  static Child execute(const std::vector<std::string>& command, const std::string& folder = ".");

  /// Runs `body` in a copy of this process. What it writes to the descriptor arrives as output().
  static Child fork(const std::function<void(const Descriptor&)>& body);

  Child(Child&& other) noexcept;
  Child& operator=(Child&&) = delete;
  ~Child();

  void send(std::string_view bytes) { unsent_ += bytes; }
  void close_input() { closing_input_ = true; }

  /// Moves bytes in both directions, waiting at most `seconds` for something to happen to any of the
  /// children.
  static void exchange(const std::vector<Child*>& children, double seconds);

  std::string& output() { return output_; }

  /// The end of what it wrote to standard error.
  std::string error_tail() const;

  /// True once it has ended and all its output has been read.
  bool ended() const { return wait_status_.has_value(); }
  bool is_running() const { return id_ > 0 && !ended(); }
  bool succeeded() const { return wait_status_ == 0; }

  /// "exited with status 3" or "was killed by signal 11 (Segmentation fault)".
  std::string how_it_ended() const;

  /// The resident memory of the child and its descendants.
  std::size_t resident_bytes() const;

  void kill();

 private:
  Child() = default;
  void transfer();

  pid_t id_ = 0;
  Descriptor input_pipe_;
  Descriptor output_pipe_;
  Descriptor error_pipe_;
  std::string unsent_;
  std::size_t sent_ = 0;
  bool closing_input_ = false;
  std::string output_;
  std::string errors_;
  std::optional<int> wait_status_;
};

struct CommandResult {
  bool succeeded = false;
  std::string output;
  /// Why it did not succeed, with the end of its standard error.
  std::string problem;
};

CommandResult run_command(const std::vector<std::string>& command, const std::string& folder, double seconds);

/// Splits as a shell would, honouring quotes and backslashes, and expands nothing.
std::vector<std::string> split_command(std::string_view command);

/// The path of an executable, looked up on PATH unless the name has a slash.
std::optional<std::string> find_program(const std::string& name);

/// A size that /proc/self/status reports, such as "VmHWM".
std::size_t own_memory_bytes(std::string_view field);

}  // namespace stiffbench::core
