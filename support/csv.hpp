#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/errors.hpp"

namespace stiffbench::core {

/// A CSV or TSV file as a spreadsheet saves it. The delimiter and the decimal mark are found from the
/// content.
class Sheet {
 public:
  /// Trimmed, without its enclosing quotes; inner quotes are still doubled.
  using Cell = std::string_view;

  struct Row {
    std::size_t line = 0;
    std::size_t first_cell = 0;
    std::size_t size = 0;
    /// One past the last cell that is not empty.
    std::size_t filled = 0;
  };

  /// `decimal_mark` is "point", "comma", or empty to find it.
  Sheet(std::string text, std::string file, const std::string& decimal_mark = "");
  Sheet(const Sheet&) = delete;
  Sheet& operator=(const Sheet&) = delete;

  /// Every line but comments and lines without any character.
  const std::vector<Row>& rows() const { return rows_; }
  const std::string& file() const { return file_; }

  /// Empty beyond the end of the row.
  Cell cell(const Row& row, std::size_t column) const;
  std::string text(const Row& row, std::size_t column) const;
  Place place(const Row& row, std::size_t column) const;

  /// The cell with a decimal point and no digit grouping.
  std::string numeral(const Row& row, std::size_t column) const;
  bool is_number(const Row& row, std::size_t column) const;

 private:
  void split_cells(std::string_view body, std::size_t line);
  void find_decimal_mark();

  std::string text_;
  std::string file_;
  char delimiter_ = ',';
  char decimal_ = '.';
  std::vector<Cell> cells_;
  std::vector<Row> rows_;
};

/// Such as #REF! or #N/A.
bool starts_with_spreadsheet_error(std::string_view text);

/// A spreadsheet's error values start with # too, and their rows must not vanish.
bool is_comment(std::string_view text, std::string_view mark = "#");

/// One CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_field(std::string_view text);

}  // namespace stiffbench::core
