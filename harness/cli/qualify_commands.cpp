#include "harness/cli/commands.hpp"
#include "harness/fuzz/fuzz.hpp"
#include "harness/qualify/qualify.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/json.hpp"

namespace stiffbench::core {

ExitStatus fuzz_command(const Arguments& arguments) {
  FuzzOptions options{.seed = arguments.seed,
                      .count = arguments.count,
                      .tolerance = arguments.tolerance_or(1e-9),
                      .factor = arguments.factor,
                      .limits = arguments.solvers.limits()};
  if (!arguments.norm.empty()) options.norm = norm_named(arguments.norm, {"--norm"});
  if (!arguments.size_range.empty())
    options.ranges.states = parse_positive_range(arguments.size_range, {"--size"});
  if (!arguments.rate_range.empty())
    options.ranges.rates = parse_positive_range(arguments.rate_range, {"--rates"});
  if (!arguments.qt_range.empty()) options.ranges.qt = parse_positive_range(arguments.qt_range, {"--qt"});
  const Contestant contestant = choose_one_solver(arguments.solvers);
  make_folder(arguments.out);
  const FuzzReport report = fuzz(contestant, options);
  write_findings(report, options, arguments.out);

  Table table{.caption = fmt::format("{} chains: {} passed, {} wrong, {} declined, {} failed. {} were "
                                     "checked against a certified reference.",
                                     options.count, report.passed, report.wrong, report.declined,
                                     report.failed, report.certified)};
  table.add_columns({"Case file", "Check", "Symptom", "Error", "States", "Chains alike"});
  for (const Finding& finding : report.findings) {
    table.rows.push_back({path_in(arguments.out, finding.example.name + ".toml"), finding.fault.check,
                          finding.fault.symptom, Cell::error(finding.fault.error),
                          Cell::count(finding.example.query.states), Cell::count(finding.chains.size())});
  }
  if (arguments.format == "json") {
    print(findings_json(report, options));
  } else {
    table.rows.empty() && arguments.format == "table" ? print(table.caption + '\n')
                                                      : print_tables({table}, arguments.format);
  }
  if (report.failed > 0) note("the first failure: " + report.first_failure);
  const bool nothing_answered = report.passed + report.wrong == 0;
  if (nothing_answered) note("the solver answered no chain, so nothing was shown");
  return report.findings.empty() && !(nothing_answered && report.failed > 0) ? done : check_failed;
}

ExitStatus qualify_command(const Arguments& arguments) {
  const auto [profile, assessment] = qualify(
      choose_one_solver(arguments.solvers),
      {arguments.profile, arguments.inputs, arguments.model, arguments.solvers.limits(), arguments.out});
  Table table{.caption = fmt::format(
                  "{} under the profile {}. This is evidence, and no certificate. The report is {}",
                  assessment.qualified ? "Qualified" : "NOT qualified", profile.name,
                  path_in(arguments.out, "report.html"))};
  table.add_columns({"id", "verdict", "requirement"});
  std::vector<JsonWriter> verdicts(profile.requirements.size());
  for (std::size_t i = 0; i < verdicts.size(); ++i) {
    const Requirement& requirement = profile.requirements[i];
    table.rows.push_back({requirement.id, std::string(name_of(assessment.verdicts[i])), requirement.text});
    verdicts[i]("id", requirement.id)("verdict", name_of(assessment.verdicts[i]))("text", requirement.text);
  }
  if (arguments.format == "json")
    print(JsonWriter()("profile", profile.name)("qualified", assessment.qualified)
              .lines("requirements", verdicts)
              .text() +
          '\n');
  if (arguments.format != "json") print_tables({table}, arguments.format);
  return assessment.qualified ? done : check_failed;
}

ExitStatus verify_command(const Arguments& arguments) {
  const Verification result = verify(arguments.inputs[0]);
  Table table{.columns = {{"difference"}}};
  for (const std::string& difference : result.differences) table.rows.push_back({difference});
  if (arguments.format == "json") {
    print(JsonWriter()("intact", result.differences.empty())("qualified",
                                                             result.qualified && result.differences.empty())
              .lines("differences", result.differences)
              .text() +
          '\n');
  } else if (!result.differences.empty() || arguments.format == "csv") {
    print_tables({table}, arguments.format);
  } else {
    print(
        fmt::format("Intact: {} files match their hashes, {} references were computed again, and the "
                    "verdicts follow. The solver {} the profile.\n",
                    result.files - 1, result.references, result.qualified ? "met" : "did NOT meet"));
  }
  return result.differences.empty() ? done : check_failed;
}

}  // namespace stiffbench::core
