#include "cases/formats/lines.hpp"

#include <cmath>

#include "support/csv.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {

bool Lines::next_raw() {
  if (unread_.empty()) return false;
  const std::size_t end = std::min(unread_.find('\n'), unread_.size());
  line_ = rest_ = unread_.substr(0, end);
  line_is_open_ = end == unread_.size();
  unread_.remove_prefix(std::min(end + 1, unread_.size()));
  ++line_number_;
  return true;
}

bool Lines::next() {
  constexpr std::size_t comments_kept = 100;
  while (next_raw()) {
    const std::string_view content = trim(line_);
    if (!is_comment(content, comment_mark_)) {
      if (!at_line_end()) return true;
    } else if (comments_.size() < comments_kept) {
      comments_.push_back(trim(content.substr(comment_mark_.size())));
    }
  }
  return false;
}

std::string_view Lines::take(std::string_view& text) const {
  const auto parts = [&](char c) { return c == ' ' || c == '\t' || c == ';' || c == separator_; };
  while (!text.empty() && parts(text.front())) text.remove_prefix(1);
  const auto length = static_cast<std::size_t>(std::find_if(text.begin(), text.end(), parts) - text.begin());
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

bool Lines::at_line_end() const {
  std::string_view text = rest_;
  const std::string_view next = take(text);
  return next.empty() || is_comment(next, comment_mark_);
}

std::string_view Lines::word() { return at_line_end() ? rest_.substr(0, 0) : take(rest_); }

std::vector<std::string_view> Lines::peek_words(std::size_t most) const {
  std::vector<std::string_view> words;
  std::string_view text = rest_;
  for (std::string_view next;
       words.size() < most && !(next = take(text)).empty() && !is_comment(next, comment_mark_);) {
    words.push_back(next);
  }
  return words;
}

void Lines::expect_line_end() {
  const std::string_view extra = word();
  if (!extra.empty()) refuse(place(extra), "expected the end of the line, found {}", in_quotes(extra));
}

std::size_t Lines::count(std::string_view what, std::size_t limit) {
  const std::string_view text = word();
  const auto value = parse_number(text);
  if (!value || *value < 0 || *value != std::floor(*value)) {
    refuse(place(text), "expected the number of {}, found {}", what, in_quotes(text));
  }
  if (*value > static_cast<double>(limit))
    refuse(place(text), "{} {} exceed the limit of {}", in_quotes(text), what, limit);
  return static_cast<std::size_t>(*value);
}

State Lines::state(std::string_view text, std::size_t states, std::size_t first) const {
  if (text.empty()) refuse(place(text), "a state's number is missing; is the file truncated?");
  const auto number = parse_count(text);
  if (!number) refuse(place(text), "expected a state's number, found {}", in_quotes(text));
  if (*number < first || *number - first >= states) {
    refuse(place(text), "state {} is out of range: states run from {} to {}", in_quotes(text), first,
           first + states - 1);
  }
  return static_cast<State>(*number - first);
}

std::string Lines::numeral(std::string_view text) const {
  // Programs end their last line, and a number that was cut short is still a number.
  if (line_is_open_ && !text.empty() && text.data() + text.size() == line_.data() + line_.size()) {
    note(fmt::format("{}:{}: the file ends in {} with no line end; if it is truncated, that number is wrong",
                     file_, line_number_, in_quotes(text)));
  }
  const std::size_t comma = text.find(',');
  const std::string_view whole = text.substr(0, comma).substr(text.starts_with('-') ? 1 : 0);
  const bool may_be_thousands = comma != std::string_view::npos && text.size() == comma + 4 &&
                                whole.size() <= 3 && !whole.starts_with('0') &&
                                parse_count(text.substr(comma + 1));
  if (may_be_thousands && line_.find(';') == std::string_view::npos) {
    refuse(place(text), "{} may have decimals or thousands; write it with a decimal point", in_quotes(text));
  }
  return replace_all(text, ",", ".");
}

double Lines::number(std::string_view text, std::string_view what) const {
  if (text.empty()) refuse(place(text), "the {} is missing; is the file truncated?", what);
  if (!line_is_open_ && text.find(',') == std::string_view::npos)
    return finite_number(text, place(text), what);
  return finite_number(numeral(text), place(text), what);
}

double Lines::rate(std::string_view text) const {
  if (text.starts_with('[')) refuse(place(text), "interval rates are not supported");
  const double value = number(text, "rate");
  if (value < 0) refuse(place(text), "the rate {} is negative", text);
  return value;
}

std::string Lines::directive(std::string_view key) const {
  const std::string prefix = fmt::format("stiffbench {}:", key);
  for (const std::string_view comment : comments_) {
    if (comment.starts_with(prefix)) return std::string(trim(comment.substr(prefix.size())));
  }
  return "";
}

Place Lines::place(std::string_view part) const {
  return {file_, line_number_, static_cast<std::size_t>(part.data() - line_.data()) + 1};
}

}  // namespace stiffbench::core
