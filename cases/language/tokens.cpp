#include "cases/language/tokens.hpp"

#include <mutex>
#include <set>
#include <tao/pegtl.hpp>

#include "support/limits.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

namespace grammar {
using namespace tao::pegtl;

struct Comment : seq<two<'/'>, until<eolf>> {};
struct Digits : plus<digit> {};
struct Exponent : seq<one<'e', 'E', 'd', 'D'>, opt<one<'+', '-'>>, Digits> {};
struct Real : sor<seq<star<digit>, one<'.'>, Digits, opt<Exponent>>, seq<Digits, Exponent>> {};
struct Integer : Digits {};
struct Word : identifier {};
struct Quoted : seq<one<'"'>, star<not_one<'"', '\n'>>, one<'"'>> {};
struct Symbol
    : sor<string<'<', '=', '>'>, string<'=', '>'>, string<'<', '='>, string<'>', '='>, string<'!', '='>,
          string<'-', '>'>, two<'.'>, one<'(', ')', '[', ']', '{', '}', ';', ':', ',', '?', '\''>,
          one<'+', '-', '*', '/', '^', '<', '>', '=', '!', '&', '|'>> {};
struct Stray : sor<utf8::any, any> {};
struct Text : until<eof, sor<space, Comment, Real, Integer, Word, Quoted, Symbol, Stray>> {};
}  // namespace grammar

struct Collector {
  Place origin;
  std::vector<Token>& tokens;

  /// Text from the command line has no line, so its columns are counted on line 1.
  Place place_of(std::size_t line, std::size_t column) const {
    const std::size_t indent = line == 1 && origin.column > 0 ? origin.column - 1 : 0;
    return {origin.file, std::max<std::size_t>(origin.line, 1) + line - 1, column + indent};
  }
};

template <Token::Kind kind>
struct Collect {
  template <typename Input>
  static void apply(const Input& input, Collector& into) {
    const Place place = into.place_of(input.iterator().line, input.iterator().column);
    if (kind == Token::Kind::end) {
      if (input.string_view() == "\"") refuse(place, "a quotation mark is never closed");
      refuse(place, "unexpected character {}", in_quotes(input.string_view()));
    }
    if (into.tokens.size() >= limits::expression_nodes) {
      refuse(place, "the text exceeds the limit of {} tokens", limits::expression_nodes);
    }
    into.tokens.push_back({kind, input.string_view(), place});
  }
};

template <typename Rule>
struct Action : tao::pegtl::nothing<Rule> {};
template <>
struct Action<grammar::Real> : Collect<Token::Kind::real> {};
template <>
struct Action<grammar::Integer> : Collect<Token::Kind::integer> {};
template <>
struct Action<grammar::Word> : Collect<Token::Kind::word> {};
template <>
struct Action<grammar::Quoted> : Collect<Token::Kind::quoted> {};
template <>
struct Action<grammar::Symbol> : Collect<Token::Kind::symbol> {};
template <>
struct Action<grammar::Stray> : Collect<Token::Kind::end> {};

/// Expressions outlive the reader of their file, and still name it in their errors.
std::string_view lasting_name(std::string_view file) {
  static std::mutex lock;
  static std::set<std::string, std::less<>> names;
  const std::lock_guard guard(lock);
  return *names.emplace(file).first;
}

}  // namespace

bool is_keyword(std::string_view word) {
  static const std::set<std::string_view> keywords{
      "bool",      "const",   "ctmc",    "double", "endinit", "endmodule", "endrewards",
      "endsystem", "false",   "formula", "global", "init",    "int",       "label",
      "module",    "rewards", "system",  "true",   "filter",  "func"};
  return keywords.contains(word);
}

Tokens::Tokens(std::string_view text, const Place& origin) {
  Collector collector{{lasting_name(origin.file), origin.line, origin.column}, tokens_};
  tao::pegtl::memory_input input(text.data(), text.size(), "");
  tao::pegtl::parse<grammar::Text, Action>(input, collector);
  tokens_.push_back({Token::Kind::end, "", collector.place_of(input.line(), input.column())});
}

const Token& Tokens::peek(std::size_t ahead) const {
  return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
}

const Token& Tokens::take() {
  const Token& token = peek();
  if (!at_end()) ++next_;
  return token;
}

bool Tokens::accept(std::string_view text) {
  if (!at(text)) return false;
  take();
  return true;
}

void Tokens::expect(std::string_view text) {
  if (!accept(text)) expected(in_quotes(text));
}

void Tokens::expect_end() const {
  if (!at_end()) expected("nothing more");
}

std::string Tokens::take_name(std::string_view what) {
  if (peek().kind != Token::Kind::word || is_keyword(peek().text)) expected(what);
  return std::string(take().text);
}

std::string Tokens::take_quoted(std::string_view what) {
  if (peek().kind != Token::Kind::quoted) expected(fmt::format("{} in double quotes", what));
  const std::string_view text = take().text;
  return std::string(text.substr(1, text.size() - 2));
}

std::string Tokens::text_since(const Token& first) const {
  const std::string_view last = tokens_[next_ - 1].text;
  return {first.text.data(), last.data() + last.size()};
}

void Tokens::expected(std::string_view what) const {
  refuse(peek().place, "expected {}, found {}", what,
         at_end() ? "the end of the text" : in_quotes(peek().text));
}

}  // namespace stiffbench::core
