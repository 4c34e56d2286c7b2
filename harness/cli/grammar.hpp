#pragma once

#include <string>
#include <vector>

#include "harness/cli/commands.hpp"

namespace stiffbench::core {

using Command = ExitStatus (*)(const Arguments&);

/// Fills in the arguments and returns the command. Null when help or the version was asked for and printed.
Command parse_command_line(const std::vector<std::string>& words, Arguments& arguments);

}  // namespace stiffbench::core
