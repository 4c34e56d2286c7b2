#include "harness/cli/commands.hpp"

#include <cstdio>
#include <cstring>

#include "support/encoding.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {

Vector Arguments::tolerance_list() const {
  Vector values;
  if (tolerances.empty()) return values;
  for (const std::string_view item : split(tolerances, ',')) {
    values.push_back(finite_number(item, {"--tol"}, "tolerance"));
    if (!(values.back() >= 1e-100 && values.back() < 1))
      refuse({"--tol"}, "the tolerance {} is not between 1e-100 and 1", in_quotes(item));
  }
  return values;
}

double Arguments::tolerance_or(double fallback) const {
  const Vector values = tolerance_list();
  if (values.size() > 1) refuse({"--tol"}, "this command takes one tolerance");
  return values.empty() ? fallback : values[0];
}

Case Arguments::only_case() const {
  Case description = find_case(inputs.at(0));
  model.apply_to(description);
  return description;
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw ResourceError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
  }
}

void print_tables(const std::vector<Table>& tables, const std::string& format) {
  std::vector<std::string> texts;
  texts.reserve(tables.size());
  for (const Table& table : tables)
    texts.push_back(format == "csv" ? csv_text(table)
                                    : (format == "markdown" ? markdown_text(table) : terminal_text(table)));
  print(join(texts, "\n"));
}

ExitStatus complain(ExitStatus status, const std::string& message) {
  std::fputs(("stiffbench: " + printable(message) + '\n').c_str(), stderr);
  return status;
}

}  // namespace stiffbench::core
