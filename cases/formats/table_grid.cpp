#include <map>
#include <span>

#include "cases/formats/matrix.hpp"
#include "cases/formats/table_layouts.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

using Row = Sheet::Row;

bool means_zero(Sheet::Cell cell) {
  return cell.empty() || cell == "-" || cell == "\u2013" || cell == "\u2014";
}

/// Finds the matrix on a sheet, among titles, margins and the names of its rows and columns.
class Grid {
 public:
  explicit Grid(const Sheet& sheet) : sheet_(sheet), rows_(sheet.rows()) {
    find_first_row();
    find_names();
    choose_rows();
  }

  Model read(const std::string& kind) {
    const std::vector<State> row_states = match_row_names();
    MatrixEntries matrix(sheet_.file(), size_);
    for (std::size_t i = 0; i < size_; ++i) {
      const Row& row = body_[i];
      if (row.filled > left_ + size_)
        refuse(sheet_.place(row, left_ + size_), "a cell beyond the {} columns", size_);
      if (i + 1 == size_ && row.size < left_ + size_ && all_full_before(i)) {
        refuse(sheet_.place(row, row.size), "the row has too few cells; is the file truncated?");
      }
      for (std::size_t column = left_; column < row.filled; ++column) {
        if (means_zero(sheet_.cell(row, column))) continue;
        matrix.add(row_states[i], static_cast<State>(column - left_), sheet_.numeral(row, column),
                   sheet_.place(row, column));
      }
    }
    return matrix.to_model(kind, std::move(names_));
  }

 private:
  std::size_t first_filled(const Row& row) const {
    std::size_t column = 0;
    while (column < row.filled && sheet_.cell(row, column).empty()) ++column;
    return column;
  }

  bool is_text(const Row& row, std::size_t column) const {
    return !means_zero(sheet_.cell(row, column)) && !sheet_.is_number(row, column);
  }

  bool all_full_before(std::size_t end) const {
    return end > 0 && std::all_of(body_.begin(), body_.begin() + static_cast<std::ptrdiff_t>(end),
                                  [&](const Row& row) { return row.size >= left_ + size_; });
  }

  /// Mostly numbers. A lone "Date,2026" above a wider table is a title.
  bool holds_numbers(const Row& row, std::size_t widest) const {
    std::size_t numbers = 0;
    std::size_t texts = 0;
    for (std::size_t column = 0; column < row.filled; ++column) {
      numbers += sheet_.is_number(row, column) ? 1 : 0;
      texts += is_text(row, column) ? 1 : 0;
    }
    return numbers > 0 && numbers >= texts && (texts == 0 || row.size > 2 || widest <= 2);
  }

  void find_first_row() {
    std::size_t widest = 0;
    for (const Row& row : rows_) widest = std::max(widest, row.filled);
    while (top_ < rows_.size() && !holds_numbers(rows_[top_], widest)) ++top_;
    if (top_ == rows_.size())
      refuse({sheet_.file()}, "found neither a matrix nor a list of from, to and rate");
    // A named first row may be all empty cells.
    while (top_ > 1 && rows_[top_ - 1].filled == 1 && rows_[top_ - 2].filled > 2 && is_text(rows_[top_], 0))
      --top_;
    for (std::size_t i = top_; i < rows_.size(); ++i) {
      if (rows_[i].filled > 0) body_.push_back(rows_[i]);
    }
  }

  /// Whether the cells count up from 0 or 1, as a spreadsheet or pandas numbers rows and columns.
  template <typename CellAt>
  static bool counts_up(std::size_t cells, const CellAt& cell_at) {
    const auto start = parse_count(cell_at(0));
    for (std::size_t i = 0; i < cells; ++i) {
      if (!start || *start > 1 || parse_count(cell_at(i)) != *start + i) return false;
    }
    return cells > 1;
  }

  void find_names() {
    const Row first = body_[0];
    const std::size_t others = body_.size() - 1;
    const bool numbered_header =
        (first.filled == others || (first.filled == others + 1 && !sheet_.is_number(first, 0))) &&
        counts_up(others, [&](std::size_t i) { return sheet_.cell(first, first.filled - others + i); });
    std::optional<Row> header;
    if (numbered_header) {
      header = first;
      body_.erase(body_.begin());
    }
    std::size_t margin = first.filled;
    std::size_t widest = 0;
    for (const Row& row : body_) {
      margin = std::min(margin, first_filled(row));
      widest = std::max(widest, row.filled);
    }
    const bool numbered_rows =
        (widest > body_.size() || (numbered_header && first.filled > others)) &&
        counts_up(body_.size(), [&](std::size_t i) { return sheet_.cell(body_[i], margin); });
    named_rows_ = numbered_rows || is_text(body_[0], margin);
    for (std::size_t i = top_; !header && i-- > 0;) {
      if (rows_[i].filled == 0) continue;
      if (rows_[i].filled - first_filled(rows_[i]) >= std::min<std::size_t>(2, body_.size()))
        header = rows_[i];
      break;
    }
    left_ = named_rows_ ? margin + 1 : 0;
    size_ = std::max(widest - left_, body_.size());
    if (header) read_header(*header, widest);
    if (!named_rows_ && !header && margin > 0 && widest == margin + body_.size() && body_.size() > 1 &&
        rows_.size() - top_ < widest) {
      left_ = margin;
      size_ = body_.size();
    }
  }

  void read_header(const Row& header, std::size_t widest) {
    if (!named_rows_) left_ = first_filled(header);
    // R writes no cell above the rows' names.
    const bool shifted =
        named_rows_ && header.filled + 1 == left_ + size_ && !sheet_.cell(header, left_ - 1).empty() &&
        equal_ignoring_case(sheet_.cell(header, left_ - 1), sheet_.cell(body_[0], left_ - 1));
    for (std::size_t column = left_ - (shifted ? 1 : 0); column < header.filled; ++column) {
      names_.push_back(sheet_.text(header, column));
    }
    if (left_ + names_.size() < widest || names_.size() < body_.size()) {
      names_.clear();  // a title of several cells
      if (!named_rows_) left_ = 0;
      return;
    }
    size_ = names_.size();
    header_line_ = header.line;
  }

  /// Without names, a row of empty cells may be an absorbing state. It counts where the rows are otherwise
  /// too few.
  void choose_rows() {
    const std::size_t last_line = body_.back().line;
    if (body_.size() < size_ && !named_rows_) {
      std::size_t first = top_;
      while (first > 0 && rows_[first - 1].filled == 0 && rows_.size() - first < size_) --first;
      const std::vector<Row> all(rows_.begin() + static_cast<std::ptrdiff_t>(first), rows_.end());
      if (all.size() == size_ || (all.size() > size_ && all[size_ - 1].line >= last_line)) body_ = all;
    }
    if (body_.size() < size_) {
      if (const Row& row = body_[0]; is_text(row, row.filled - 1) && row.filled > left_) {
        refuse(
            sheet_.place(row, row.filled - 1),
            "{} is text beside the matrix; rows' names go in the first column, and remarks above the header",
            in_quotes(sheet_.cell(row, row.filled - 1)));
      }
      refuse({sheet_.file(), last_line}, "the matrix has {} columns but {} rows; is the file truncated?",
             size_, body_.size());
    }
    std::size_t cells = 0;
    for (const Row& row : body_) cells = std::max(cells, row.size);
    if (names_.empty() && cells < left_ + size_) {
      refuse({sheet_.file(), last_line}, "the matrix has {} rows but {} columns; a chain needs a square one",
             size_, cells - left_);
    }
  }

  /// The state of each row: rows may come in another order than the columns.
  std::vector<State> match_row_names() {
    std::vector<State> states(size_);
    if (named_rows_ && names_.empty()) {
      for (std::size_t i = 0; i < size_; ++i) names_.push_back(sheet_.text(body_[i], left_ - 1));
    }
    std::map<std::string, State> exact;
    std::map<std::string, State> folded;
    for (State state = 0; state < names_.size(); ++state) {
      if (names_[state].empty() || !exact.emplace(names_[state], state).second) {
        refuse({sheet_.file(), header_line_}, "the state name {} is empty or used twice",
               in_quotes(names_[state]));
      }
      folded.emplace(lower_case(names_[state]), state);
    }
    const bool numbered = counts_up(size_, [&](std::size_t i) { return sheet_.cell(body_[i], left_ - 1); });
    StateSet seen(size_);
    for (State i = 0; i < size_; ++i) {
      const std::string name = named_rows_ ? sheet_.text(body_[i], left_ - 1) : "";
      const bool known = folded.contains(lower_case(name));
      if (!named_rows_ || (numbered && (!known || names_[0] != sheet_.cell(body_[0], left_ - 1)))) {
        states[i] = i;
        continue;
      }
      if (!known)
        refuse(sheet_.place(body_[i], left_ - 1), "no column is named {}{}", in_quotes(name),
               suggestion(name, names_));
      states[i] = exact.contains(name) ? exact[name] : folded[lower_case(name)];
      if (seen[states[i]]) refuse(sheet_.place(body_[i], left_ - 1), "a second row for {}", in_quotes(name));
      seen[states[i]] = true;
    }
    return states;
  }

  const Sheet& sheet_;
  const std::vector<Row>& rows_;
  std::vector<Row> body_;
  std::vector<std::string> names_;
  std::size_t top_ = 0;
  std::size_t left_ = 0;
  std::size_t size_ = 0;
  std::size_t header_line_ = 0;
  bool named_rows_ = false;
};

}  // namespace

Model read_grid(const Sheet& sheet, const ReadOptions& options) { return Grid(sheet).read(options.matrix); }

}  // namespace stiffbench::core
