#pragma once

#include <optional>
#include <string>
#include <tuple>
#include <vector>

namespace stiffbench::core {

struct Series {
  enum class Kind { marked_line, line, points, bars, intervals, map };

  std::string title;
  Kind kind = Kind::marked_line;
  /// Picks colour, marker and dashes. Absent for black.
  std::optional<std::size_t> style;
  /// x and y; then a half-width for intervals, or the value for a map. An empty row breaks a line.
  std::vector<std::vector<double>> rows;
};

struct PlotAxis {
  std::string label;
  bool logarithmic = false;
  /// Fitted to the data when absent. Panels that share a figure's row get the same range.
  std::optional<std::pair<double, double>> range;
  std::vector<std::pair<double, std::string>> tics;
};

struct Panel {
  PlotAxis x;
  PlotAxis y;
  std::vector<Series> series;
  bool has_key = true;
  /// Short notes at points.
  std::vector<std::tuple<double, double, std::string>> notes;
};

struct Figure {
  /// Names its files.
  std::string id;
  std::string title;
  std::string caption;
  std::vector<std::vector<Panel>> rows;
};

/// A gnuplot script that reads ID.dat and writes ID.svg and ID.pdf, and that data file.
struct FigureSource {
  std::string script;
  std::string data;
};

FigureSource figure_source(const Figure& figure);

/// Each figure as an SVG element for a page. With a `folder`, its SVG, PDF, data and script are left there.
/// Without gnuplot the elements are empty, and a note says so.
std::vector<std::string> draw_figures(const std::vector<const Figure*>& figures,
                                      const std::string& folder = "");

/// Errors from 1e-17 up, with a row for those of 10 or more and one for failed runs.
PlotAxis error_axis(const std::string& label);
double on_error_axis(double error);
inline constexpr double failed_row = 1e4;

}  // namespace stiffbench::core
