#include "reports/table.hpp"

#include <cmath>

#include "support/csv.hpp"
#include "support/encoding.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

std::size_t characters(std::string_view text) {
  return static_cast<std::size_t>(std::count_if(
      text.begin(), text.end(), [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; }));
}

std::string on_one_line(std::string_view text) {
  return replace_all(replace_all(printable(text), "\n", " "), "\t", " ");
}

std::string padded(std::string_view text, std::size_t width, bool flush_right) {
  const std::string padding(width - std::min(width, characters(text)), ' ');
  return flush_right ? padding + on_one_line(text) : on_one_line(text) + padding;
}

std::string wrapped(std::string_view text) {
  constexpr std::size_t width = 110;
  std::string result;
  std::size_t used = 0;
  for (std::string_view word; !(word = take_word(text)).empty(); used += characters(word)) {
    const bool full = used + 1 + characters(word) > width;
    if (used > 0) result += full ? '\n' : ' ';
    used = full || used == 0 ? 0 : used + 1;
    result += printable(word);
  }
  return result + '\n';
}

}  // namespace

Cell Cell::number(double value, int digits) {
  Cell cell(digits == 0 ? shortest(value) : significant(value, digits));
  // A count such as 1234 reads better than 1.23e3, and claims no more than it has.
  if (digits > 0 && std::abs(value) >= 1 && std::abs(value) < 1e5)
    cell.text = shortest(*parse_number(cell.text));
  cell.is_number = std::isfinite(value);
  return cell;
}

Cell Cell::error(double value) {
  if (!std::isfinite(value)) return {"overflow", Tone::wrong};
  Cell cell = number(value, 2);
  if (value != 0 && std::abs(value) < 0.01)
    cell.text = replace_all(fmt::format("{:.1e}", value), "e-0", "e-");
  return cell;
}

Cell Cell::count(std::size_t value) {
  Cell cell(std::to_string(value));
  cell.is_number = true;
  return cell;
}

Cell Cell::share(std::size_t part, std::size_t whole) { return fmt::format("{} of {}", part, whole); }

Cell Cell::with(Tone how) const {
  Cell cell = *this;
  cell.tone = how;
  return cell;
}

void Table::add_columns(const std::vector<std::string>& titles, const std::string& group) {
  for (const std::string& own : titles) columns.push_back({own, group});
}

bool Table::is_numeric(std::size_t column) const {
  return std::any_of(rows.begin(), rows.end(), [&](const auto& row) { return row[column].is_number; });
}

std::string Table::full_title(std::size_t column) const {
  return columns[column].group.empty() ? columns[column].title
                                       : columns[column].group + ": " + columns[column].title;
}

std::size_t Table::width(std::size_t column) const {
  std::size_t widest = characters(columns[column].title);
  for (const auto& row : rows) widest = std::max(widest, characters(row[column].text));
  return widest;
}

std::string terminal_text(const Table& table) {
  std::vector<std::size_t> widths;
  std::vector<bool> numeric;
  std::string groups;
  std::size_t offset = 0;
  for (std::size_t i = 0; i < table.columns.size(); offset += widths.back() + 2, ++i) {
    widths.push_back(table.width(i));
    numeric.push_back(table.is_numeric(i));
    const std::string& group = table.columns[i].group;
    if (!group.empty() && (i == 0 || group != table.columns[i - 1].group))
      groups = padded(groups, offset, false).append(group).append(" ");
  }
  std::string text = table.title.empty() ? "" : on_one_line(table.title) + "\n\n";
  const auto add_line = [&](const auto& text_at) {
    for (std::size_t i = 0; i < widths.size(); ++i) text += padded(text_at(i), widths[i], numeric[i]) + "  ";
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  };
  if (!groups.empty()) text += groups.substr(0, groups.size() - 1) + '\n';
  add_line([&](std::size_t i) { return table.columns[i].title; });
  add_line([&](std::size_t i) { return std::string(std::min<std::size_t>(widths[i], 60), '-'); });
  for (const auto& row : table.rows) add_line([&](std::size_t i) { return row[i].text; });
  return table.caption.empty() ? text : text + '\n' + wrapped(table.caption);
}

std::string markdown_escaped(std::string_view text) {
  std::string result;
  for (const char c : on_one_line(text)) {
    if (c == '<' || c == '>' || c == '&') {
      result += xml_escaped({&c, 1});
      continue;
    }
    if (std::string_view("\\`*_[]|~$#").find(c) != std::string_view::npos) result += '\\';
    result += c;
  }
  return result;
}

std::string markdown_text(const Table& table) {
  std::string text = table.title.empty() ? "" : "**" + markdown_escaped(table.title) + "**\n\n";
  const auto add_line = [&](const auto& text_at) {
    for (std::size_t i = 0; i < table.columns.size(); ++i) text += "| " + text_at(i) + ' ';
    text += "|\n";
  };
  add_line([&](std::size_t i) { return markdown_escaped(table.full_title(i)); });
  add_line([&](std::size_t i) { return std::string(table.is_numeric(i) ? "--:" : "---"); });
  for (const auto& row : table.rows) add_line([&](std::size_t i) { return markdown_escaped(row[i].text); });
  return table.caption.empty() ? text : text + '\n' + markdown_escaped(table.caption) + '\n';
}

std::string csv_text(const Table& table) {
  std::string text;
  const auto add_line = [&](const auto& text_at) {
    for (std::size_t i = 0; i < table.columns.size(); ++i) text += (i > 0 ? "," : "") + csv_field(text_at(i));
    text += '\n';
  };
  add_line([&](std::size_t i) { return table.full_title(i); });
  for (const auto& row : table.rows) add_line([&](std::size_t i) { return row[i].text; });
  return text;
}

std::string xml_escaped(std::string_view text) {
  std::string result = printable(text);
  for (const auto& [plain, entity] :
       {std::pair("&", "&amp;"), {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}}) {
    result = replace_all(result, plain, entity);
  }
  return result;
}

}  // namespace stiffbench::core
