#pragma once

#include <optional>
#include <string>
#include <vector>

#include "reports/record.hpp"
#include "support/descriptor.hpp"

namespace stiffbench::core {

/// FOLDER/journal.jsonl: what a campaign has finished so far, a line at a time. results.json is not touched
/// until the campaign is whole. The journal is locked while it is open.
class Journal {
 public:
  /// `record` holds the campaign's heading. With `resume` it takes in what an earlier journal of the same
  /// plan and build holds; a last line that was cut short is dropped.
  Journal(const std::string& folder, const std::vector<std::string>& arguments, bool resume, Record& record);

  /// The command line of the unfinished campaign in a folder, and the folder that it was typed in.
  static std::optional<std::pair<std::vector<std::string>, std::string>> command_of(
      const std::string& folder);

  void add(const CaseRecord& entry);
  void add(const RunRecord& run);
  void add(const std::vector<BundleRecord>& bundles);

  /// Once the results are safely written.
  void discard();

 private:
  void append(const std::string& line);
  std::size_t take_in(const std::string& text, Record& record) const;

  std::string path_;
  Descriptor file_;
};

}  // namespace stiffbench::core
