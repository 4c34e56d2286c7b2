#pragma once

#include <string>
#include <string_view>

namespace stiffbench::core {

/// A file's bytes as UTF-8 with LF line ends. Byte-order marks, UTF-16 and UTF-32 are recognised. Other bytes
/// that are not UTF-8 are read in `legacy_encoding`, or as Windows-1252, with a note, when that is empty.
std::string decode_text(std::string bytes, std::string_view file, const std::string& legacy_encoding = "");

/// Typeset minus signs, quotation marks and spaces as their plain forms, for text that holds numbers.
std::string without_typesetting(std::string text);

/// The text with '?' for each byte that is not UTF-8 and for each control character but tab and line feed.
std::string printable(std::string_view text);

/// Removes the first character of valid UTF-8, and returns its code point.
char32_t take_character(std::string_view& text);

}  // namespace stiffbench::core
