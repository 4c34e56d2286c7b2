#include "reports/figure.hpp"

#include <array>
#include <cmath>

#include "support/encoding.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// Okabe and Ito's palette for colour-blind readers, with grey in place of its pale yellow.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555"};

/// Ten markers against seven colours: no pair comes twice among seventy solvers.
constexpr std::array markers{7, 5, 9, 13, 11, 6, 4, 8, 2, 12};

/// In pixels of the SVG. The PDF has the same proportions.
constexpr double page_width = 900;
constexpr double left_margin = 102;
constexpr double plot_height = 185;
constexpr double below_plot = 64;
constexpr double key_line = 18;

/// Latin, Greek, Cyrillic, punctuation and common mathematics, all of which the DejaVu fonts hold.
bool has_glyph(char32_t code) {
  return code < 0x300 || (code >= 0x391 && code <= 0x45F && code != 0x3A2) ||
         (code >= 0x2010 && code <= 0x203E) || (code >= 0x2190 && code <= 0x22FF) || code == U'€' ||
         code == U'Ґ' || code == U'ґ';
}

/// In octal escapes, nothing can close the string or start a macro or a command.
std::string in_gnuplot_quotes(std::string_view text, bool spell_out_missing_glyphs) {
  std::string result = "\"";
  while (!text.empty()) {
    const std::string_view rest = text;
    const char32_t code = take_character(text);
    if (code < 0x80 && std::string_view("\"'`@\\").find(rest[0]) != std::string_view::npos) {
      result += fmt::format("\\{:03o}", static_cast<unsigned>(code));
    } else if (spell_out_missing_glyphs && !has_glyph(code)) {
      result += fmt::format("[U+{:04X}]", static_cast<unsigned>(code));
    } else {
      result += rest.substr(0, rest.size() - text.size());
    }
  }
  return result + "\"";
}

std::string one_line(std::string_view text) {
  constexpr std::size_t longest = 60;
  return replace_all(
      printable(text.size() > longest ? std::string(text.substr(0, longest)) + "..." : std::string(text)),
      "\n", " ");
}

/// A glyph that no font has makes gnuplot's PDF terminal paint over the whole figure.
std::string literal(std::string_view text) {
  const std::string whole = in_gnuplot_quotes(one_line(text), false);
  const std::string safe = in_gnuplot_quotes(one_line(text), true);
  return (whole == safe ? whole : fmt::format("(format eq 'svg' ? {} : {})", whole, safe)) + " noenhanced";
}

std::string drawing_style(const Series& series) {
  const std::size_t style = series.style.value_or(0);
  const std::string pen =
      fmt::format("lc rgb '{}' lw 1.3", series.style ? colours[style % colours.size()] : "black");
  const std::string marker = fmt::format("pt {} ps size", markers[style % markers.size()]);
  switch (series.kind) {
    case Series::Kind::line: return "using 1:2 with lines " + pen;
    case Series::Kind::points: return fmt::format("using 1:2 with points {} {}", pen, marker);
    case Series::Kind::bars: return "using 1:2:(0.3) with boxes fs solid 0.8 " + pen;
    case Series::Kind::intervals: return fmt::format("using 1:2:3 with yerrorbars {} {}", pen, marker);
    case Series::Kind::map: return "using 1:2:3 with image pixels";
    default:
      return fmt::format("using 1:2 with linespoints {} {} pi {}", pen, marker, 1 + series.rows.size() / 12);
  }
}

bool is_drawable(const std::vector<double>& row, const Panel& panel) {
  return !row.empty() &&
         std::all_of(row.begin(), row.end(), [](double value) { return std::abs(value) < 1e300; }) &&
         (!panel.x.logarithmic || row[0] > 0) && (!panel.y.logarithmic || row[1] > 0);
}

std::pair<double, double> fitted_range(const std::vector<Panel>& panels, std::size_t column) {
  const PlotAxis& axis = column == 0 ? panels[0].x : panels[0].y;
  if (axis.range) return *axis.range;
  double low = infinity;
  double high = -infinity;
  for (const Panel& panel : panels) {
    for (const Series& series : panel.series) {
      for (const auto& row : series.rows) {
        if (!is_drawable(row, panel)) continue;
        const double reach =
            column == 1 && series.kind == Series::Kind::intervals && !axis.logarithmic ? row[2] : 0;
        low = std::min(low, row[column] - reach);
        high = std::max(high, row[column] + reach);
      }
    }
  }
  if (low > high) return {1, 10};
  if (axis.logarithmic) {
    low = std::max(low, 1e-300);
    const double margin = std::max(high / low < 10 ? 3.2 : 1.3, std::pow(high, 0.04) / std::pow(low, 0.04));
    return {low / margin, high * margin};
  }
  const double margin = std::max({(high - low) / 25, std::abs(high) * 1e-9,
                                  high == low ? std::abs(high) / 100 : 0, low == 0 && high == 0 ? 1.0 : 0});
  return {low == 0 && column == 0 ? 0 : low - margin, high + margin};
}

std::string axis_settings(char name, const PlotAxis& axis, std::pair<double, double> range, bool labelled,
                          double room) {
  std::string text = fmt::format("{1}set logscale {0}\nset {0}range [{2:.12e}:{3:.12e}]\nset {0}label {4}\n",
                                 name, axis.logarithmic ? "" : "un", range.first, range.second,
                                 literal(labelled ? axis.label : ""));
  const double most_tics = room / (name == 'x' ? 58 : 32);
  std::vector<std::pair<double, std::string>> tics = axis.tics;
  if (tics.empty() && axis.logarithmic) {
    const auto stride =
        static_cast<int>(std::ceil((std::log10(range.second) - std::log10(range.first)) / most_tics));
    for (int power = static_cast<int>(std::ceil(std::log10(range.first) / stride)) * stride;
         power <= std::log10(range.second); power += stride) {
      tics.emplace_back(std::pow(10.0, power), fmt::format("1e{}", power));
    }
  } else if (tics.empty()) {
    const double least = (range.second - range.first) / most_tics;
    double stride = std::pow(10.0, std::floor(std::log10(least)));
    for (const double factor : {2.0, 2.5, 2.0}) stride *= stride < least ? factor : 1;
    for (auto i = static_cast<long>(std::ceil(range.first / stride));
         static_cast<double>(i) * stride <= range.second; ++i) {
      const double value = static_cast<double>(i) * stride;
      tics.emplace_back(
          value, significant(value, std::abs(value) >= 1e5 && stride * 1000 > std::abs(value) ? 4 : 12));
    }
  }
  std::vector<std::string> entries;
  for (const auto& [value, label] : tics) {
    const std::string shown = in_gnuplot_quotes(one_line(labelled ? label : ""), true);
    entries.push_back(fmt::format("{} {:.12e}", replace_all(shown, "%", "%%"), value));
  }
  return text + fmt::format("set {}tics out nomirror scale 0.5 noenhanced{}\n", name,
                            entries.empty() ? "" : " (" + join(entries, ", ") + ")");
}

std::size_t key_columns(const std::vector<Panel>& row) { return row.size() == 1 ? 3 : 1; }

double key_height(const std::vector<Panel>& row) {
  std::size_t most = 0;
  for (const Panel& panel : row) {
    const auto titled = std::count_if(panel.series.begin(), panel.series.end(),
                                      [](const Series& series) { return !series.title.empty(); });
    most = std::max(most, panel.has_key ? static_cast<std::size_t>(titled) : 0);
  }
  const std::size_t lines = (most + key_columns(row) - 1) / key_columns(row);
  return 12 + key_line * static_cast<double>(lines);
}

/// Appends the panel's data, and returns the command that plots it.
std::string plot_command(const Panel& panel, std::string& data, std::size_t& blocks) {
  std::vector<std::string> plots;
  for (const Series& series : panel.series) {
    const std::string title = series.title.empty() ? "notitle" : "title " + literal(series.title);
    if (std::none_of(series.rows.begin(), series.rows.end(),
                     [&](const auto& row) { return is_drawable(row, panel); })) {
      if (!series.title.empty())
        plots.push_back(fmt::format("keyentry {} {}",
                                    drawing_style(series).substr(drawing_style(series).find("with")), title));
      continue;
    }
    data += fmt::format("# {}: {} against {}\n", one_line(series.title), one_line(panel.y.label),
                        one_line(panel.x.label));
    for (const auto& row : series.rows) {
      if (!is_drawable(row, panel)) {
        if (!data.ends_with("\n\n") && !data.ends_with("d\n")) data += '\n';
        continue;
      }
      for (const double value : row) data += significant(value, 13) + ' ';
      data.back() = '\n';
    }
    data += data.ends_with("\n\n") ? "\n" : "\n\n";
    plots.push_back(fmt::format("data index {} {} {}", blocks++, drawing_style(series), title));
  }
  plots.emplace_back("NaN notitle");
  return "plot " + join(plots, ", \\\n  ") + '\n';
}

}  // namespace

FigureSource figure_source(const Figure& figure) {
  double height = 0;
  for (const auto& row : figure.rows) height += key_height(row) + plot_height + below_plot;
  FigureSource source;
  std::string body;
  std::size_t blocks = 0;
  double top = height;
  for (const auto& row : figure.rows) {
    const bool has_map = !row[0].series.empty() && row[0].series[0].kind == Series::Kind::map;
    constexpr double gap = 22;
    const double width =
        (page_width - left_margin - (has_map ? 110 : 0)) / static_cast<double>(row.size()) - gap;
    top -= key_height(row);
    for (std::size_t i = 0; i < row.size(); ++i) {
      const double left = left_margin + static_cast<double>(i) * (width + gap);
      body += fmt::format(
          "\nset lmargin at screen {:.4f}; set rmargin at screen {:.4f}\nset tmargin at screen {:.4f}; set "
          "bmargin at screen {:.4f}\n",
          left / page_width, (left + width) / page_width, top / height, (top - plot_height) / height);
      body += axis_settings('x', row[i].x, fitted_range(row, 0), true, width);
      body += axis_settings('y', row[i].y, fitted_range(row, 1), i == 0, plot_height);
      const auto lines = static_cast<int>((key_height(row) - 12) / key_line);
      body += row[i].has_key
                  ? fmt::format(
                        "set key at screen {:.4f}, screen {:.4f} left top Left reverse samplen 2 vertical "
                        "maxrows {}\n",
                        left / page_width, (top + key_height(row) - 6) / height, std::max(lines, 1))
                  : "unset key\n";
      body += "unset label\n";
      for (const auto& [x, y, words] : row[i].notes)
        body += fmt::format("set label {} at {:.12e}, {:.12e} center offset 0, 0.7 front\n", literal(words),
                            x, y);
      body += plot_command(row[i], source.data, blocks);
    }
    top -= plot_height + below_plot;
  }
  source.script = fmt::format(R"(# Run "gnuplot {0}.gp" in this folder to draw the figure again.
reset
set encoding utf8
if (!exists('formats')) formats = 'svg pdf'
data = '{0}.dat'
do for [format in formats] {{
if (format eq 'svg') {{
  set terminal svg size {1},{2} dynamic font 'sans-serif,12' background 'white'
  size = 0.65
}} else {{
  set terminal pdfcairo size {3:.2f}in,{4:.2f}in font 'sans,9' fontscale 0.5 linewidth 0.7
  size = 0.45
}}
set output '{0}.'.format
set multiplot
set border 3 lc rgb '#444444'
set grid lt 1 lc rgb '#e4e4e4'
set palette defined (0 '#00204d', 1 '#414d6b', 2 '#7c7b78', 3 '#bcaf6f', 4 '#ffea46')
set format cb '%.6g'
{5}unset multiplot
unset output
}}
)",
                              figure.id, page_width, height, page_width / 128, height / 128, body);
  return source;
}

PlotAxis error_axis(const std::string& label) {
  return {label,
          true,
          std::pair(2e-18, 10 * failed_row),
          {{1e-16, "1e-16"},
           {1e-12, "1e-12"},
           {1e-8, "1e-8"},
           {1e-4, "1e-4"},
           {10, "\u226510"},
           {failed_row, "failed"}}};
}

double on_error_axis(double error) { return std::isnan(error) ? 10 : std::clamp(error, 1e-17, 10.0); }

}  // namespace stiffbench::core
