#include <map>
#include <numeric>

#include "reports/table.hpp"
#include "support/encoding.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// What fits an article's text block in \scriptsize, and in \tiny, which is the last resort.
constexpr std::size_t line_characters = 81;
constexpr std::size_t tiny_line_characters = 102;
constexpr std::size_t page_lines = 56;
constexpr std::size_t widest_column = 30;
constexpr std::size_t column_gap = 2;

const std::map<char32_t, std::string_view>& spellings() {
  static const std::map<char32_t, std::string_view> table{{'&', R"(\&)"},
                                                          {'%', R"(\%)"},
                                                          {'$', R"(\$)"},
                                                          {'#', R"(\#)"},
                                                          {'{', R"(\{)"},
                                                          {'}', R"(\})"},
                                                          {'<', R"(\textless{})"},
                                                          {'>', R"(\textgreater{})"},
                                                          {'|', R"(\textbar{})"},
                                                          {'[', "{[}"},
                                                          {']', "{]}"},
                                                          {'*', "{*}"},
                                                          {'-', "-{}"},
                                                          {'/', R"(/\allowbreak{})"},
                                                          {'\n', " "},
                                                          {'\t', " "},
                                                          {U'λ', R"($\lambda$)"},
                                                          {U'μ', R"($\mu$)"},
                                                          {U'µ', R"($\mu$)"},
                                                          {U'Δ', R"($\Delta$)"},
                                                          {U'α', R"($\alpha$)"},
                                                          {U'β', R"($\beta$)"},
                                                          {U'γ', R"($\gamma$)"},
                                                          {U'θ', R"($\theta$)"},
                                                          {U'τ', R"($\tau$)"},
                                                          {U'π', R"($\pi$)"},
                                                          {U'×', R"($\times$)"},
                                                          {U'≤', R"($\le$)"},
                                                          {U'≥', R"($\ge$)"},
                                                          {U'±', R"($\pm$)"},
                                                          {U'−', "$-$"},
                                                          {U'–', "--"},
                                                          {U'—', "---"}};
  return table;
}

std::string cell_text(const Cell& cell) {
  const std::string text = cell.is_number ? R"(\num{)" + cell.text + "}" : latex_escaped(cell.text);
  if (cell.tone == Cell::Tone::wrong) return R"({\bfseries\boldmath )" + text + "}";
  return cell.tone == Cell::Tone::failed ? R"(\textit{)" + text + "}" : text;
}

using Columns = std::vector<std::size_t>;

std::size_t set_width(const Table& table, std::size_t column) {
  // \num turns 1.2e-9 into 1.2 × 10⁻⁹.
  const bool grows = std::any_of(table.rows.begin(), table.rows.end(), [&](auto& row) {
    return row[column].is_number && row[column].text.find('e') != std::string::npos;
  });
  return std::min(std::max<std::size_t>(table.width(column), grows ? 10 : 0), widest_column) + column_gap;
}

/// Splits between groups, and repeats the key columns.
std::vector<Columns> column_parts(const Table& table, std::size_t room) {
  Columns keys(table.key_columns);
  std::iota(keys.begin(), keys.end(), 0);
  std::size_t key_width = 0;
  for (const std::size_t key : keys) key_width += set_width(table, key);
  std::vector<Columns> parts{keys};
  std::size_t used = key_width;
  for (std::size_t first = keys.size(), end = first; first < table.columns.size(); first = end) {
    const std::string& group = table.columns[first].group;
    std::size_t width = set_width(table, end++);
    while (end < table.columns.size() && !group.empty() && table.columns[end].group == group)
      width += set_width(table, end++);
    if (used + width > room && parts.back().size() > keys.size()) {
      parts.push_back(keys);
      used = key_width;
    }
    used += width;
    for (std::size_t column = first; column < end; ++column) parts.back().push_back(column);
  }
  return parts;
}

std::string head_of(const Table& table, const Columns& columns) {
  std::string layout;
  std::vector<std::string> titles;
  std::vector<std::string> groups;
  std::string rules;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::size_t column = columns[i];
    layout += table.width(column) > widest_column ? R"(>{\raggedright\arraybackslash}p{16em})"
                                                  : (table.is_numeric(column) ? "r" : "l");
    titles.push_back(latex_escaped(table.columns[column].title));
    const std::string& group = table.columns[column].group;
    if (group.empty()) groups.emplace_back();
    if (group.empty() || (i > 0 && table.columns[columns[i - 1]].group == group)) continue;
    std::size_t span = 1;
    while (i + span < columns.size() && table.columns[columns[i + span]].group == group) ++span;
    groups.push_back(fmt::format(R"(\multicolumn{{{}}}{{c}}{{{}}})", span, latex_escaped(group)));
    rules += fmt::format(R"(\cmidrule(lr){{{}-{}}})", i + 1, i + span);
  }
  return fmt::format("\\begin{{tabular}}{{{}}}\n\\toprule\n{}{} \\\\\n\\midrule\n", layout,
                     rules.empty() ? "" : join(groups, " & ") + " \\\\\n" + rules + '\n',
                     join(titles, " & "));
}

}  // namespace

std::string latex_escaped(std::string_view text) {
  const std::string valid = printable(text);
  std::string result;
  for (std::string_view rest = valid; !rest.empty();) {
    const std::string_view before = rest;
    const char32_t code = take_character(rest);
    // Of Latin-1's letters, pdflatex's default fonts lack only eth and thorn.
    const bool latin = code >= 0xC0 && code <= 0xFF && (code | 0x20U) != 0xF0 && (code | 0x20U) != 0xFE;
    if (const auto found = spellings().find(code); found != spellings().end()) {
      result += code == '-' && !rest.starts_with('-') ? "-" : found->second;
    } else if (code < 0x80 &&
               std::string_view("\\\"_^~`").find(static_cast<char>(code)) != std::string_view::npos) {
      result += fmt::format(R"(\texttt{{\char{}{{}}}})",
                            static_cast<int>(code));  // only the typewriter font has these
    } else if (code < 0x7F || latin) {
      result += before.substr(0, before.size() - rest.size());
    } else {
      result += fmt::format("{{[}}U+{:04X}{{]}}", static_cast<unsigned>(code));
    }
  }
  return result;
}

std::string latex_text(const Table& table) {
  std::vector<Columns> parts = column_parts(table, line_characters);
  const auto is_too_wide = [&](const Columns& columns) {
    std::size_t width = 0;
    for (const std::size_t column : columns) width += set_width(table, column);
    return width > line_characters;
  };
  const bool tiny = std::any_of(parts.begin(), parts.end(), is_too_wide) ||
                    (parts.size() > 1 && column_parts(table, tiny_line_characters).size() == 1);
  if (tiny) parts = column_parts(table, tiny_line_characters);
  std::string text = "% Needs \\usepackage{booktabs,siunitx}.\n";
  std::size_t floats = 0;
  std::size_t lines = 0;
  const auto open_float = [&] {
    constexpr std::size_t floats_held = 10;
    if (floats > 0) text += floats % floats_held == 0 ? "\\end{table}\n\\clearpage\n" : "\\end{table}\n";
    const std::string caption = floats == 0
                                    ? fmt::format("{}. {}}}\n\\label{{tab:{}", latex_escaped(table.title),
                                                  latex_escaped(table.caption), table.id)
                                    : latex_escaped(table.title) + ", continued.";
    text += fmt::format(
        "\\begin{{table}}[htbp]\n\\centering\n\\caption{{{}}}\n\\{}\\setlength{{\\tabcolsep}}{{3pt}}"
        "\\sisetup{{detect-weight, tight-spacing}}\n",
        caption, tiny ? "tiny" : "scriptsize");
    lines = floats++ == 0 ? table.caption.size() / 50 : 0;
  };
  constexpr std::size_t head_lines = 4;
  for (const Columns& columns : parts) {
    std::size_t row = 0;
    do {
      if (floats == 0 || row > 0 || lines + head_lines + table.rows.size() > page_lines) open_float();
      text += "\\par\\medskip\n" + head_of(table, columns);
      for (lines += head_lines; row < table.rows.size() && lines < page_lines; ++row) {
        std::vector<std::string> cells;
        std::size_t longest = 0;
        for (const std::size_t column : columns) {
          cells.push_back(cell_text(table.rows[row][column]));
          longest = std::max(longest, table.rows[row][column].text.size());
        }
        lines += 1 + longest / (widest_column + 1);
        text += join(cells, " & ") + " \\\\\n";
      }
      text += "\\bottomrule\n\\end{tabular}\n";
    } while (row < table.rows.size());
  }
  return text + "\\end{table}\n";
}

}  // namespace stiffbench::core
