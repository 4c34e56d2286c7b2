#pragma once

#include <string>
#include <vector>

#include "reports/record.hpp"

namespace stiffbench::core {

/// Writes FOLDER/report.html. With `for_papers`, also each table in FOLDER/tables and each figure in
/// FOLDER/figures.
void write_report(const Record& record, const std::string& folder, bool for_papers);

/// What `run` prints.
std::string terminal_summary(const Record& record);

/// A page of correct digits and time over a series of records, oldest first.
std::string history_page(const std::vector<Record>& nights);

/// For a page's list of facts.
std::vector<std::pair<std::string, std::string>> environment_facts(const Environment& environment);

}  // namespace stiffbench::core
