#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "references/reference.hpp"
#include "reports/record.hpp"
#include "solvers/external/protocol.hpp"

namespace stiffbench::core {

/// A package's files by their paths within it.
using Files = std::map<std::string, std::string>;

/// One question put to the solver.
struct Exhibit {
  /// Also its folder under cases/.
  std::string id;
  std::string name;
  /// "catalogue", "user", "generator", "invalid" for a probe that must be refused, or "example" for a shrunk
  /// failure.
  std::string origin;
  /// For an example, the requirement that it fails.
  std::string requirement;

  Query query;
  Solution answer;
  /// From a second process.
  Solution repeat;
  /// Empty where there is no certified reference.
  std::vector<std::vector<Decimal>> reference;

  bool is_valid() const { return origin != "invalid"; }
};

struct LogEntry {
  std::string time;
  std::string event;
};

/// All that was observed. Everything else in a package is worked out from this and the profile.
struct Evidence {
  static constexpr std::uint64_t newest_format = 1;

  Environment environment;
  SolverRecord solver;
  /// The command or the options, and the hashes of the files that a command names.
  std::map<std::string, std::string> identity;
  /// The norm in which the solver's error bounds are read.
  std::string bound_norm;
  std::vector<LogEntry> log;
  std::vector<Exhibit> exhibits;
};

/// session.json, and cases/ID/ with each input, answer and reference.
Files evidence_files(const Evidence& evidence);

/// Refuses a missing or unreadable file. `folder` is for messages.
Evidence read_evidence(const Files& files, const std::string& folder);

/// In the format of sha256sum.
std::string manifest_of(const Files& files);
inline constexpr const char* manifest_name = "MANIFEST.sha256";

}  // namespace stiffbench::core
