#include <cstdio>

#include "harness/bundle/analysis.hpp"
#include "harness/bundle/build.hpp"
#include "harness/cli/commands.hpp"
#include "reports/results.hpp"
#include "support/csv.hpp"
#include "support/files.hpp"
#include "support/json.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// A bundle that missed its tolerance can still be read, but never in silence.
Bundle open_bundle(const Arguments& arguments) {
  Bundle bundle = read_bundle(arguments.inputs[0]);
  if (!bundle.met_tolerance()) {
    note(fmt::format("this bundle missed its tolerance of {}: its error is at least {}",
                     shortest(bundle.tolerance), significant(bundle.error, 2)));
  }
  return bundle;
}

std::vector<Vector> points_in_file(const Bundle& bundle, const std::string& path,
                                   const ReadOptions& reading) {
  const Sheet sheet(read_model_text(path, reading, limits::file_bytes), path, reading.decimal);
  const auto column_of = [&](const Sheet::Row& row, const std::string& name) -> std::optional<std::size_t> {
    for (const bool exact : {true, false}) {
      for (std::size_t column = 0; column < row.filled; ++column) {
        if (exact ? sheet.cell(row, column) == name : equal_ignoring_case(sheet.cell(row, column), name))
          return column;
      }
    }
    return std::nullopt;
  };
  const auto header = std::find_if(sheet.rows().begin(), sheet.rows().end(), [&](const Sheet::Row& row) {
    return std::all_of(bundle.axes.begin(), bundle.axes.end(),
                       [&](const Axis& axis) { return column_of(row, axis.name).has_value(); });
  });
  if (header == sheet.rows().end())
    refuse({path}, "no row names the columns {}", join(names_of(bundle.axes), ", "));
  std::vector<Vector> points;
  for (auto row = header + 1; row != sheet.rows().end(); ++row) {
    if (row->filled == 0) continue;
    if (row->filled > header->size)
      refuse(sheet.place(*row, header->size), "more cells than columns; does a number have a decimal comma?");
    std::map<std::string, double> coordinates;
    for (const Axis& axis : bundle.axes) {
      const std::size_t column = *column_of(*header, axis.name);
      coordinates[axis.name] =
          finite_number(sheet.numeral(*row, column), sheet.place(*row, column), "value of " + axis.name);
    }
    points.push_back(bundle.point_from(coordinates, {path, row->line}));
  }
  return points;
}

Vector point_given(const Bundle& bundle, const std::string& text) {
  std::map<std::string, double> coordinates;
  for (const GivenConstant& given : parse_constants(text, "--at"))
    coordinates[given.name] = finite_number(given.value, {"--at"}, "value of " + given.name);
  return bundle.point_from(coordinates, {"--at"});
}

}  // namespace

ExitStatus bundle_build_command(const Arguments& arguments) {
  Arguments with_horizon = arguments;
  const auto ends = split(arguments.model.times, ':');
  if (ends.size() > 2 || (ends.size() == 2 && parse_number(ends[0]) != 0))
    refuse({"--time"}, "a bundle's times are written 0:END");
  with_horizon.model.times = ends.back();
  const Case description = with_horizon.only_case();
  std::vector<Axis> parameters(arguments.vary.size());
  std::transform(arguments.vary.begin(), arguments.vary.end(), parameters.begin(), parse_range);
  BuildOptions options{arguments.tolerance_or(1e-8), arguments.pointwise, std::nullopt,
                       arguments.check_points, arguments.seed};
  if (!arguments.method.empty())
    options.method = arguments.method == "aca" ? CrossMethod::adaptive_cross : CrossMethod::tensor_train;
  options.show_progress = true;
  Built built = build_bundle(ParametricMeasure(description, parameters), options);
  Bundle& bundle = built.bundle;
  bundle.model = description.name;
  write_file(arguments.out, bundle_text(bundle));

  if (arguments.format == "json") {
    JsonWriter writer;
    writer("method", bundle.method)("rank", rank_of(bundle.train))("solves", bundle.solves)(
        "values", bundle.values)("seconds", bundle.seconds);
    print(writer("check_points", bundle.check_points)("error", bundle.error)("tolerance", bundle.tolerance)(
              "met_tolerance", bundle.met_tolerance())
              .text() +
          '\n');
  } else {
    Table table{.caption = fmt::format(
                    "The error is the worst against certified references at fresh points, relative to {}.",
                    bundle.pointwise ? "each value" : "the largest value")};
    table.add_columns({"method", "rank", "solves", "values", "seconds", "check points", "error"});
    table.rows = {{bundle.method, Cell::count(rank_of(bundle.train)), Cell::count(bundle.solves),
                   Cell::count(bundle.values), Cell::number(bundle.seconds, 2),
                   Cell::count(bundle.check_points), Cell::error(bundle.error)}};
    print_tables({table}, arguments.format);
  }
  if (bundle.met_tolerance()) return done;
  std::vector<std::string> where;
  for (std::size_t i = 0; i < bundle.axes.size(); ++i)
    where.push_back(bundle.axes[i].name + "=" + significant(built.worst_point[i], 4));
  const std::string hint = built.rough_axes.empty()
                               ? ""
                               : " The measure is not smooth along " + join(built.rough_axes, ", ") +
                                     "; split the range at any kink.";
  return complain(check_failed, fmt::format("the tolerance of {} was NOT met: the error is {} at {}.{}",
                                            shortest(bundle.tolerance), significant(bundle.error, 2),
                                            join(where, ","), hint));
}

ExitStatus bundle_eval_command(const Arguments& arguments) {
  if (arguments.at.empty() == arguments.points_file.empty()) refuse({}, "give either --at or --points");
  const Bundle bundle = open_bundle(arguments);
  const std::vector<Vector> points =
      arguments.at.empty() ? points_in_file(bundle, arguments.points_file, arguments.model.reading)
                           : std::vector<Vector>{point_given(bundle, arguments.at)};
  Table table{.caption =
                  fmt::format("The values' measured error is {} of {}. That of the gradient is not measured.",
                              Cell::error(bundle.error).text,
                              bundle.pointwise ? "each" : significant(bundle.largest, 3))};
  table.add_columns(names_of(bundle.axes));
  table.add_columns({"value"});
  for (const Axis& axis : bundle.axes) table.add_columns({"d/d" + axis.name});
  const bool for_reading = arguments.format == "table";
  std::vector<JsonWriter> objects;
  for (const Vector& point : points) {
    const double value = bundle.value(point);
    const Vector gradient = bundle.gradient(point);
    auto& row = table.rows.emplace_back();
    for (const double coordinate : point) row.push_back(Cell::number(coordinate));
    const double error =
        std::max(bundle.error, 1e-16) * (bundle.pointwise ? std::abs(value) : bundle.largest);
    row.push_back(for_reading ? earned(value, error) : Cell::number(value));
    JsonWriter slopes;
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      row.push_back(Cell::number(gradient[i], for_reading ? 5 : 0));
      slopes(bundle.axes[i].name, gradient[i]);
    }
    objects.emplace_back()("value", value)("gradient", slopes);
  }
  if (arguments.format == "json")
    print((arguments.at.empty() ? JsonWriter::text_of(objects) : objects[0].text()) + '\n');
  if (arguments.format != "json") print_tables({table}, arguments.format);
  return done;
}

ExitStatus bundle_analyse_command(const Arguments& arguments) {
  const Bundle bundle = open_bundle(arguments);
  const double time = arguments.model.times.empty()
                          ? bundle.axes[0].high
                          : finite_number(arguments.model.times, {"--time"}, "time");
  if (time < 0 || time > bundle.axes[0].high)
    refuse({"--time"}, "{} is outside the bundle's box, 0 to {}", shortest(time),
           shortest(bundle.axes[0].high));
  const Analysis analysis =
      analyse(bundle, time, arguments.distribution == "log-uniform", arguments.quantiles);
  if (!arguments.out.empty()) write_file(arguments.out, bundle_page(bundle, analysis));
  arguments.format == "json" ? print(analysis_json(bundle, analysis))
                             : print_tables(analysis_tables(bundle, analysis), arguments.format);
  return done;
}

}  // namespace stiffbench::core
