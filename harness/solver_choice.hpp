#pragma once

#include <optional>
#include <string>
#include <vector>

#include "reports/record.hpp"
#include "solvers/external/external.hpp"

namespace stiffbench::core {

/// What a command line says about solvers.
struct SolverOptions {
  std::vector<std::string> names;
  std::vector<std::string> commands;
  /// A TOML file of named external solvers. $STIFFBENCH_SOLVERS names one too.
  std::string file;
  double timeout = 300;
  double memory_megabytes = 8192;

  ProcessLimits limits() const { return {timeout, memory_megabytes * 0x1p20}; }
};

/// A solver with what the harness must know besides how to call it.
struct Contestant {
  Solver solver;
  std::optional<ExternalSolver> external;
  SolverRecord record;
};

/// The shipped adapters, then those of the user's file.
std::vector<ExternalSolver> known_external_solvers(const SolverOptions& options);

/// The named solvers, then the commands. Refuses one that is unknown or cannot run here.
std::vector<Contestant> choose_solvers(const SolverOptions& options);

/// For commands that take exactly one.
Contestant choose_one_solver(const SolverOptions& options);

/// The solver in a process of its own, asked for `norm` if it is one of ours.
Endpoint endpoint_for(const Contestant& contestant, Norm norm, double budget, const ProcessLimits& limits);

}  // namespace stiffbench::core
