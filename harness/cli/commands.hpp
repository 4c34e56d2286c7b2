#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/run/plan.hpp"
#include "reports/table.hpp"

namespace stiffbench::core {

enum ExitStatus { done = 0, check_failed = 1, bad_input = 2, out_of_resources = 3 };

/// Says what went wrong on standard error, and returns `status`.
ExitStatus complain(ExitStatus status, const std::string& message);

/// Whatever any command can be told. Each reads its own part.
struct Arguments {
  /// MODEL, RESULTS, FILE or DIR.
  std::vector<std::string> inputs;
  std::string out;
  std::string format = "table";
  ModelOptions model;
  SolverOptions solvers;
  std::string tolerances;
  std::optional<double> budget;
  RunOptions run;

  bool absolute = false;
  bool states = false;
  bool sojourn = false;
  bool certify = false;
  int digits = 30;
  std::string route = "cheapest";
  std::optional<double> reference_seconds;

  Filter filter;
  std::string accept;
  std::string junit;
  std::string markdown;
  bool gate_time = false;

  std::uint64_t seed = 1;
  std::uint64_t count = 300;
  double factor = 100;
  std::string norm;
  std::string size_range;
  std::string rate_range;
  std::string qt_range;
  std::string profile = "availability";

  std::vector<std::string> vary;
  bool pointwise = false;
  std::string method;
  std::size_t check_points = 0;
  std::string at;
  std::string points_file;
  std::string distribution = "uniform";
  Vector quantiles{0.05, 0.5, 0.95};

  Vector tolerance_list() const;
  double tolerance_or(double fallback) const;

  /// The one MODEL, with the command line's changes.
  Case only_case() const;
};

/// To standard output. Throws when that cannot take it.
void print(std::string_view text);

/// As "table", "csv" or "markdown" says.
void print_tables(const std::vector<Table>& tables, const std::string& format);

ExitStatus campaign_command(const Arguments& arguments);
ExitStatus report_command(const Arguments& arguments);
ExitStatus compare_command(const Arguments& arguments);
ExitStatus merge_command(const Arguments& arguments);
ExitStatus baseline_command(const Arguments& arguments);
ExitStatus history_command(const Arguments& arguments);

ExitStatus solve_command(const Arguments& arguments);
ExitStatus reference_command(const Arguments& arguments);
ExitStatus classify_command(const Arguments& arguments);
ExitStatus export_command(const Arguments& arguments);
ExitStatus list_command(const Arguments& arguments);

ExitStatus fuzz_command(const Arguments& arguments);
ExitStatus qualify_command(const Arguments& arguments);
ExitStatus verify_command(const Arguments& arguments);

ExitStatus bundle_build_command(const Arguments& arguments);
ExitStatus bundle_eval_command(const Arguments& arguments);
ExitStatus bundle_analyse_command(const Arguments& arguments);

}  // namespace stiffbench::core
