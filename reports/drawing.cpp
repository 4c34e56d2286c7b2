#include "reports/figure.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// gnuplot's SVG without what a page does not need, and with ids of its own, since a page holds many.
std::string as_element(const std::string& svg, const std::string& id) {
  std::string element;
  std::string_view previous;
  for (const std::string_view line : split(std::string_view(svg).substr(svg.find("<svg")), '\n')) {
    if (trim(line).empty() || line.starts_with("<title>") || line.starts_with("<desc>")) continue;
    const bool closes_empty_group =
        trim(line) == "</g>" && previous.starts_with("<g ") && previous.find('>') + 1 == previous.size();
    if (closes_empty_group) element.resize(element.size() - previous.size() - 1);
    previous = closes_empty_group ? "" : trim(line);
    if (!closes_empty_group) element.append(previous).append("\n");
  }
  for (const char* mark : {" id='", " id=\"", "href='#", "url(#"})
    element = replace_all(element, mark, fmt::format("{}{}-", mark, id));
  return replace_all(replace_all(element, R"(xmlns="http://www.w3.org/2000/svg")", R"(role="img")"),
                     R"(xmlns:xlink="http://www.w3.org/1999/xlink")", "");
}

}  // namespace

std::vector<std::string> draw_figures(const std::vector<const Figure*>& figures, const std::string& folder) {
  const ScratchFolder scratch;
  std::vector<std::string> command{"gnuplot", "--default-settings", "-e",
                                   folder.empty() ? "formats='svg'" : "formats='svg pdf'"};
  for (const Figure* figure : figures) {
    const FigureSource source = figure_source(*figure);
    write_file(scratch / (figure->id + ".gp"), source.script, Durability::cached);
    write_file(scratch / (figure->id + ".dat"), source.data, Durability::cached);
    command.push_back(figure->id + ".gp");
  }
  std::vector<std::string> elements(figures.size());
  if (figures.empty()) return elements;
  if (!find_program("gnuplot")) {
    note("gnuplot is not installed, so no figure was drawn");
  } else {
    constexpr double most_seconds = 1800;
    const CommandResult result = run_command(command, scratch.path(), most_seconds);
    if (!result.succeeded) throw ResourceError("cannot draw the figures: " + result.problem);
    for (std::size_t i = 0; i < figures.size(); ++i)
      elements[i] = as_element(read_file(scratch / (figures[i]->id + ".svg")), figures[i]->id);
  }
  if (folder.empty()) return elements;
  for (const std::string& name : entries_of(scratch.path()))
    write_file(path_in(folder, name), read_file(scratch / name), Durability::cached);
  for (const Figure* figure : figures) {
    write_file(path_in(folder, figure->id + ".txt"), figure->title + ". " + figure->caption + '\n',
               Durability::cached);
  }
  return elements;
}

}  // namespace stiffbench::core
