#pragma once

#include <optional>

#include "cases/formats/readers.hpp"
#include "support/csv.hpp"

namespace stiffbench::core {

/// Where a sheet keeps its list of transitions.
struct ListLayout {
  std::size_t first_row = 0;
  std::size_t from = 0;
  std::size_t to = 1;
  std::size_t rate = 2;
  bool has_header = false;
};

/// Nothing when the sheet holds a matrix.
std::optional<ListLayout> find_list(const Sheet& sheet, const ReadOptions& options);

Model read_list(const Sheet& sheet, const ListLayout& layout);
Model read_grid(const Sheet& sheet, const ReadOptions& options);

}  // namespace stiffbench::core
