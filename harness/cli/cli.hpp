#pragma once

namespace stiffbench::core {

/// The whole command line. Returns the exit status, and never throws.
int run_command_line(int count, const char* const* arguments);

}  // namespace stiffbench::core
