#pragma once

#include <string>
#include <string_view>

#include "cases/model.hpp"

namespace stiffbench::core {

/// What a user says about a file where its content leaves doubt. Empty means: find it from the content.
struct ReadOptions {
  /// One of matrix_kinds().
  std::string matrix;
  /// "point" or "comma".
  std::string decimal;
  /// The code page of a file that is not Unicode.
  std::string encoding;
};

const std::vector<std::string>& matrix_kinds();

/// A model whose initial distribution is still to be chosen: from `initial` if the file states one, otherwise
/// from the label "init", otherwise the first state.
struct ModelFile {
  Model model;
  std::string initial;
};

/// A model file's content as plain UTF-8.
std::string read_model_text(const std::string& path, const ReadOptions& options, std::size_t most_bytes);

/// Also reads the .lab, .sta, .srew and .trew files beside `file`.
ModelFile read_tra(std::string_view text, const std::string& file, const ReadOptions& options);

ModelFile read_drn(std::string_view text, const std::string& file);
ModelFile read_matrix_market(std::string_view text, const std::string& file, const ReadOptions& options);

/// CSV or TSV: a matrix, or a list of from, to and rate.
ModelFile read_table(std::string text, const std::string& file, const ReadOptions& options);

}  // namespace stiffbench::core
