#include <cstdio>

#include "harness/cli/commands.hpp"
#include "harness/run/campaign.hpp"
#include "reports/comparison.hpp"
#include "reports/report.hpp"
#include "reports/tables.hpp"
#include "support/files.hpp"

namespace stiffbench::core {
namespace {

void say_written(const std::string& path) {
  std::fputs(fmt::format("The report is {}\n", absolute_path(path)).c_str(), stderr);
}

void present(const Record& record, const std::string& folder, const std::string& format) {
  if (format == "json") print(record_text(record));
  if (format == "csv") print(csv_text(run_table(Results(record))));
  if (format == "table") print(terminal_summary(record));
  write_report(record, folder, false);
  say_written(path_in(folder, "report.html"));
}

}  // namespace

ExitStatus campaign_command(const Arguments& arguments) {
  RunOptions options = arguments.run;
  options.models = arguments.inputs;
  options.model = arguments.model;
  options.solvers = arguments.solvers;
  options.tolerances = arguments.tolerance_list();
  options.budget = arguments.budget;
  options.reference_seconds = arguments.reference_seconds.value_or(options.reference_seconds);
  if (!arguments.out.empty()) options.out = arguments.out;
  present(run_campaign(options), options.out, arguments.format);
  return done;
}

ExitStatus report_command(const Arguments& arguments) {
  Filter filter = arguments.filter;
  filter.tolerances = arguments.tolerance_list();
  write_report(filtered(read_record(arguments.inputs[0]), filter), arguments.out, true);
  say_written(path_in(arguments.out, "report.html"));
  return done;
}

ExitStatus merge_command(const Arguments& arguments) {
  const Record record = merge_shards(arguments.inputs);
  write_file(path_in(arguments.out, "results.json"), record_text(record));
  present(record, arguments.out, arguments.format);
  return done;
}

ExitStatus compare_command(const Arguments& arguments) {
  const Record before = read_record(arguments.inputs[0]);
  std::vector<Change> changes =
      compare_records(before, read_record(arguments.inputs[1]), arguments.gate_time);
  if (!arguments.accept.empty()) accept_known_failures(changes, arguments.accept);
  const Table table = change_table(changes);
  if (!arguments.junit.empty()) write_file(arguments.junit, junit_text(changes));
  if (!arguments.markdown.empty()) write_file(arguments.markdown, markdown_text(table));
  if (arguments.format == "json" || arguments.format == "junit") {
    print(arguments.format == "json" ? changes_json(changes) : junit_text(changes));
  } else if (arguments.format == "table" && table.rows.empty()) {
    print(table.caption + '\n');
  } else {
    print_tables({table}, arguments.format);
  }
  return std::any_of(changes.begin(), changes.end(), [](const Change& change) { return change.fails(); })
             ? check_failed
             : done;
}

ExitStatus baseline_command(const Arguments& arguments) {
  write_file(arguments.out, record_text(as_baseline(read_record(arguments.inputs[0]))));
  return done;
}

ExitStatus history_command(const Arguments& arguments) {
  const std::string& folder = arguments.inputs[0];
  std::vector<Record> nights;
  for (const std::string& name : entries_of(folder)) {
    if (!is_file(path_in(path_in(folder, name), "results.json"))) continue;
    nights.push_back(read_record(path_in(folder, name)));
    // Curves are the bulk of a record, and a year of nights would not fit in memory with them.
    for (RunRecord& run : nights.back().runs) {
      for (MeasureScore& measure : run.measures) measure.values = measure.half_widths = {};
    }
  }
  if (nights.empty()) refuse({folder}, "no folder in it holds a results.json");
  std::stable_sort(nights.begin(), nights.end(),
                   [](auto& a, auto& b) { return a.environment.started < b.environment.started; });
  const std::string path = arguments.out.empty() ? path_in(folder, "history.html") : arguments.out;
  write_file(path, history_page(nights));
  say_written(path);
  return done;
}

}  // namespace stiffbench::core
