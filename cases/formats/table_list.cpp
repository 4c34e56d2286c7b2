#include <map>
#include <numeric>
#include <unordered_map>

#include "cases/formats/table_layouts.hpp"
#include "support/encoding.hpp"
#include "support/limits.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

using Row = Sheet::Row;

/// The first column whose title has one of the words: "From state" and "rate (1/h)" count.
std::optional<std::size_t> column_titled(const Sheet& sheet, const Row& row,
                                         const std::vector<std::string_view>& words) {
  for (const std::string_view word : words) {
    for (std::size_t column = 0; column < row.filled; ++column) {
      if (contains(split(slug(sheet.cell(row, column)), '-'), word)) return column;
    }
  }
  return std::nullopt;
}

std::optional<ListLayout> find_titled_list(const Sheet& sheet) {
  constexpr std::size_t rows_searched = 50;
  for (std::size_t i = 0; i < std::min(sheet.rows().size(), rows_searched); ++i) {
    const Row& row = sheet.rows()[i];
    const auto from = column_titled(sheet, row, {"from", "source", "src", "origin", "fromstate"});
    const auto to = column_titled(sheet, row, {"to", "target", "dst", "dest", "destination", "tostate"});
    if (!from || !to || from == to || (row.filled == 3 && sheet.is_number(row, 2))) continue;
    const auto rate = column_titled(sheet, row, {"rate", "rates", "intensity", "lambda", "value", "weight"});
    if (rate && rate != from && rate != to) return ListLayout{i + 1, *from, *to, *rate, true};
    if (column_titled(sheet, row, {"probability", "prob"})) {
      refuse(sheet.place(row, 0), "the list gives probabilities: discrete-time chains are not supported");
    }
    if (row.filled == 3) return ListLayout{i + 1, *from, *to, 3 - *from - *to, true};
  }
  return std::nullopt;
}

bool looks_like_transition(const Sheet& sheet, const Row& row) {
  const auto is_state = [&](std::size_t column) {
    const auto cell = sheet.cell(row, column);
    return !cell.empty() && cell != "-" && (parse_count(cell) || !sheet.is_number(row, column));
  };
  return row.filled == 3 && is_state(0) && is_state(1) && sheet.is_number(row, 2);
}

/// What a name has in common with its likely misspellings: no spaces, last dot or accents, and no full-width
/// letters.
std::string outline_of(const std::string& name) {
  std::string outline;
  const std::string valid = printable(name);
  for (std::string_view rest = valid; !rest.empty();) {
    char32_t code = take_character(rest);
    if (code > 0xFF00 && code < 0xFF5F) code -= 0xFF00 - 0x20;
    const bool accent = code >= 0x300 && code < 0x370;
    if (accent && !outline.empty()) outline.pop_back();
    if (accent || (code >= 0xC0 && code < 0x250)) code = '?';
    if (code == ' ' || (code == '.' && rest.empty())) continue;
    outline += code < 0x80 ? std::string(1, static_cast<char>(code))
                           : fmt::format("#{:x};", static_cast<unsigned>(code));
  }
  return outline;
}

/// A slip in a name makes a new state, and nothing else in a list would show it.
void note_lookalikes(const std::vector<std::string>& names, const std::string& file) {
  std::unordered_map<std::string, const std::string*> seen;
  for (const std::string& name : names) {
    const auto [entry, added] = seen.try_emplace(outline_of(name), &name);
    if (added) continue;
    return note(fmt::format("{}: {} and {} look alike, and are taken to be two states", file,
                            in_quotes(*entry->second), in_quotes(name)));
  }
}

void note_name_among_numbers(const std::vector<std::string>& names, const std::string& file) {
  const auto is_number = [](const std::string& name) { return parse_count(name).has_value(); };
  const auto named = std::find_if_not(names.begin(), names.end(), is_number);
  if (named != names.end() && std::any_of(names.begin(), names.end(), is_number))
    note(fmt::format("{}: {} is taken to be a state, among others that are numbered", file,
                     in_quotes(*named)));
}

/// Gives each spelling of a state its number. "Up" and "up" are one state, unless a transition joins them.
class StateNames {
 public:
  StateNames(const Sheet& sheet, const ListLayout& layout) {
    for (std::size_t i = layout.first_row; i < sheet.rows().size(); ++i) {
      const auto from = sheet.cell(sheet.rows()[i], layout.from);
      const auto to = sheet.cell(sheet.rows()[i], layout.to);
      case_matters_ = case_matters_ || (from != to && equal_ignoring_case(from, to));
    }
  }

  State number(const Sheet& sheet, const Row& row, std::size_t column) {
    const std::string name = sheet.text(row, column);
    if (name.empty()) refuse(sheet.place(row, column), "the state is missing; is the file truncated?");
    if (starts_with_spreadsheet_error(name))
      refuse(sheet.place(row, column), "{} is a spreadsheet's error, and no state", in_quotes(name));
    const auto [entry, added] = numbers_.try_emplace(key_of(name), names.size());
    if (added) names.push_back(name);
    if (names.size() > limits::states)
      refuse(sheet.place(row, column), "over the limit of {} states", limits::states);
    if (names[entry->second] != name && !std::exchange(noted_, true)) {
      note(fmt::format("{}:{}: {} is taken to be the state {}", sheet.file(), row.line, in_quotes(name),
                       in_quotes(names[entry->second])));
    }
    return entry->second;
  }

  bool knows(const std::string& name) const { return numbers_.contains(key_of(name)); }

  std::vector<std::string> names;

 private:
  std::string key_of(const std::string& name) const { return case_matters_ ? name : lower_case(name); }

  std::unordered_map<std::string, State> numbers_;
  bool case_matters_ = false;
  bool noted_ = false;
};

/// Without a header, the list starts at the first row that ends in a number. A spoilt transition above that
/// must not pass for a title.
void check_titles(const Sheet& sheet, const ListLayout& layout, const StateNames& states) {
  for (std::size_t i = 0; i < layout.first_row && !layout.has_header; ++i) {
    const Row& row = sheet.rows()[i];
    if (row.filled < 2) continue;
    if (states.knows(sheet.text(row, 0)) || states.knows(sheet.text(row, 1)) || sheet.is_number(row, 2)) {
      refuse(sheet.place(row, std::max<std::size_t>(2, row.filled - 1)),
             "this row looks like a transition, but does not end in a rate; mend it, or add the header "
             "from,to,rate");
    }
  }
}

void order_numbered_states(std::vector<std::string>& names, std::vector<Transition>& transitions) {
  if (!std::all_of(names.begin(), names.end(), [](const std::string& name) { return parse_count(name); }))
    return;
  std::vector<std::pair<std::uint64_t, State>> order;
  for (State state = 0; state < names.size(); ++state) order.emplace_back(*parse_count(names[state]), state);
  std::sort(order.begin(), order.end());
  std::vector<State> position(names.size());
  std::vector<std::string> sorted;
  for (const auto& entry : order) {
    position[entry.second] = static_cast<State>(sorted.size());
    sorted.push_back(std::move(names[entry.second]));
  }
  names = std::move(sorted);
  for (Transition& transition : transitions)
    transition = {position[transition.from], position[transition.to], transition.rate};
}

}  // namespace

std::optional<ListLayout> find_list(const Sheet& sheet, const ReadOptions& options) {
  if (const auto titled = find_titled_list(sheet)) return titled;
  if (!options.matrix.empty() && options.matrix != "list") return std::nullopt;
  const auto& rows = sheet.rows();
  const auto first = std::find_if(rows.begin(), rows.end(), [&](const Row& row) {
    return row.filled > 1 && sheet.is_number(row, row.filled - 1);
  });
  const ListLayout layout{static_cast<std::size_t>(first - rows.begin())};
  if (options.matrix == "list") return layout;
  std::vector<Row> filled;
  std::copy_if(first, rows.end(), std::back_inserter(filled), [](const Row& row) { return row.filled > 0; });
  if (filled.empty() || !looks_like_transition(sheet, filled[0])) return std::nullopt;
  if (filled.size() > 3) return layout;
  // Text in the second column is a state's name, unless numbers below make it a spoilt cell of a matrix.
  if (!sheet.is_number(filled[0], 1)) {
    if (std::none_of(filled.begin(), filled.end(), [&](const Row& row) { return sheet.is_number(row, 1); }))
      return layout;
    refuse(sheet.place(filled[0], 1),
           "{} is not a number; if it names a state of a list, give --matrix list, or add a header",
           in_quotes(sheet.cell(filled[0], 1)));
  }
  if (!std::all_of(filled.begin(), filled.end(),
                   [&](const Row& row) { return looks_like_transition(sheet, row); })) {
    return std::nullopt;
  }
  // Up to three rows of three numbers may as well be a matrix of rates, whole or cut short.
  for (std::size_t i = 0; i < filled.size(); ++i) {
    const std::size_t diagonal = i + (sheet.is_number(filled[i], 0) ? 0 : 1);
    if (diagonal > 2 || parse_number(sheet.numeral(filled[i], diagonal)) != 0) return layout;
  }
  if (!sheet.is_number(filled[0], 0)) return std::nullopt;
  refuse({sheet.file(), filled[0].line},
         "these rows may be a matrix of rates or a list of from, to and rate; "
         "give --matrix rates or --matrix list, or add a header");
}

Model read_list(const Sheet& sheet, const ListLayout& layout) {
  StateNames states(sheet, layout);
  std::vector<Transition> transitions;
  const std::size_t width =
      layout.first_row > 0 ? std::max<std::size_t>(3, sheet.rows()[layout.first_row - 1].size) : 3;
  for (std::size_t i = layout.first_row; i < sheet.rows().size(); ++i) {
    const Row& row = sheet.rows()[i];
    if (row.filled == 0) continue;
    if (row.filled > width) {
      refuse(sheet.place(row, width),
             "more cells than the list has columns; does a number have a decimal comma?");
    }
    const State from = states.number(sheet, row, layout.from);
    const State to = states.number(sheet, row, layout.to);
    if (row.size <= layout.rate)
      refuse(sheet.place(row, layout.rate), "the rate is missing; is the file truncated?");
    if (sheet.cell(row, layout.rate).empty()) {
      note(fmt::format("{}:{}: the empty rate is taken to be zero", sheet.file(), row.line));
      continue;
    }
    const double rate = finite_number(sheet.numeral(row, layout.rate), sheet.place(row, layout.rate), "rate");
    if (rate < 0)
      refuse(sheet.place(row, layout.rate), "the rate {} is negative", sheet.cell(row, layout.rate));
    transitions.push_back({from, to, rate});
  }
  if (states.names.empty()) refuse({sheet.file()}, "the list has no transition; is the file truncated?");
  if (transitions.empty())
    refuse(sheet.place(sheet.rows()[layout.first_row], layout.rate), "the column of rates is empty");
  check_titles(sheet, layout, states);
  note_lookalikes(states.names, sheet.file());
  note_name_among_numbers(states.names, sheet.file());
  order_numbered_states(states.names, transitions);
  Model model = model_of(Chain(states.names.size(), std::move(transitions)), {});
  model.state_names = std::move(states.names);
  return model;
}

ModelFile read_table(std::string text, const std::string& file, const ReadOptions& options) {
  const Sheet sheet(std::move(text), file, options.decimal);
  const auto list = find_list(sheet, options);
  return {list ? read_list(sheet, *list) : read_grid(sheet, options), ""};
}

}  // namespace stiffbench::core
