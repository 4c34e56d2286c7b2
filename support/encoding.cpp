#include "support/encoding.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

using namespace std::string_view_literals;

/// The length of the UTF-8 character that `text` starts with, or 0 when it is malformed.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0U; };
  const unsigned first = byte(0);
  if (first < 0x80) return 1;
  if (first < 0xC2 || first > 0xF4) return 0;
  const std::size_t length = first < 0xE0 ? 2 : (first < 0xF0 ? 3 : 4);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0U) != 0x80) return 0;
  }
  const bool overlong = (first == 0xE0 && byte(1) < 0xA0) || (first == 0xF0 && byte(1) < 0x90);
  const bool out_of_range = (first == 0xED && byte(1) > 0x9F) || (first == 0xF4 && byte(1) > 0x8F);
  return overlong || out_of_range ? 0 : length;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, the zero halves of ASCII characters give UTF-16 away.
  const std::string_view start = bytes.substr(0, 1024);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == 0 ? 1 : 0;
  if (zeros[1] > start.size() / 8 && zeros[1] > 4 * zeros[0]) return "UTF-16LE";
  if (zeros[0] > start.size() / 8 && zeros[0] > 4 * zeros[1]) return "UTF-16BE";
  return "";
}

std::size_t line_count(std::string_view text) { return 1 + std::count(text.begin(), text.end(), '\n'); }

std::string convert(std::string& bytes, const std::string& encoding, std::string_view file) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1)
    refuse({file}, "unknown encoding {}", in_quotes(encoding));
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string result;
  char* input = bytes.data();
  std::size_t unread = bytes.size();
  while (unread > 0) {
    std::array<char, 1U << 14U> block{};
    char* output = block.data();
    std::size_t room = block.size();
    const bool stopped = iconv(opened, &input, &unread, &output, &room) == static_cast<std::size_t>(-1);
    const bool invalid = stopped && errno != E2BIG;
    result.append(block.data(), output);
    if (invalid) {
      refuse({file, line_count(result)}, "the file is cut short or is not {} text; --encoding names another",
             encoding);
    }
  }
  return result;
}

}  // namespace

std::string decode_text(std::string bytes, std::string_view file, const std::string& legacy_encoding) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0") || bytes.starts_with("\x1F\x8B")) {
    refuse({file}, "this is an archive or a workbook, not text; unpack it or save it as CSV");
  }
  if (const std::string wide = wide_encoding(bytes); !wide.empty()) {
    bytes = convert(bytes, wide, file);
  } else if (!is_utf8(bytes)) {
    bytes = convert(bytes, legacy_encoding.empty() ? "WINDOWS-1252" : legacy_encoding, file);
    if (legacy_encoding.empty()) {
      note(fmt::format("{} is not UTF-8 and was read as Windows-1252; --encoding names another code page",
                       file));
    }
  }
  while (bytes.starts_with("\uFEFF")) bytes.erase(0, "\uFEFF"sv.size());
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // the DOS end-of-file mark
  if (bytes.find('\r') != std::string::npos) {
    bytes = replace_all(bytes, "\r\n", "\n");
    std::replace(bytes.begin(), bytes.end(), '\r', '\n');
  }
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    refuse({file, line_count(std::string_view(bytes).substr(0, zero))},
           "a zero byte: this is not a text file");
  }
  return bytes;
}

std::string without_typesetting(std::string text) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 9> plain_forms{
      {{"\u2212", "-"},
       {"\u00A0", " "},
       {"\u202F", " "},
       {"\u2009", " "},
       {"\u200B", ""},
       {"\uFEFF", ""},
       {"\u201C", "\""},
       {"\u201D", "\""},
       {"\u2019", "'"}}};
  for (const auto& [typeset, plain] : plain_forms) {
    if (text.find(typeset) != std::string::npos) text = replace_all(text, typeset, plain);
  }
  return text;
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    const bool control = static_cast<unsigned char>(text[0]) < ' ' && text[0] != '\n' && text[0] != '\t';
    result += length == 0 || control ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

char32_t take_character(std::string_view& text) {
  const auto first = static_cast<unsigned char>(text[0]);
  const std::size_t length = first < 0x80 ? 1 : (first < 0xE0 ? 2 : (first < 0xF0 ? 3 : 4));
  char32_t code = length == 1 ? first : first & (0xFFU >> (length + 1));
  for (std::size_t i = 1; i < length; ++i)
    code = (code << 6U) | (static_cast<unsigned char>(text[i]) & 0x3FU);
  text.remove_prefix(length);
  return code;
}

}  // namespace stiffbench::core
