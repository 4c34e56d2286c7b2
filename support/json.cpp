#include "support/json.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {

using Json = nlohmann::json;

JsonWriter& JsonWriter::raw(std::string_view key, std::string_view json) {
  members_.append(members_.empty() ? "" : ", ").append(text_of(key)).append(": ").append(json);
  return *this;
}

std::string JsonWriter::text_of(std::string_view text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string JsonWriter::text_of(double number) {
  if (std::isnan(number)) return "\"nan\"";
  return std::isfinite(number) ? fmt::format("{}", number + 0.0) : '"' + shortest(number) + '"';
}

struct JsonReader::Document {
  std::string file;
  Json root;
};

JsonReader JsonReader::parse(std::string text, const std::string& file) {
  JsonReader reader;
  const auto refuse_depth = [&](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    constexpr int deepest = 50;
    if (depth > deepest) refuse({file}, "the JSON is nested too deeply");
    return true;
  };
  try {
    reader.document_ = std::make_shared<const Document>(
        Document{file, Json::parse(decode_text(std::move(text), file), refuse_depth)});
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    refuse({file}, "{}", printable(trim(message.substr(message.find(']') + 1, 300))));
  }
  reader.value_ = &reader.document_->root;
  return reader;
}

JsonReader JsonReader::read_file(const std::string& path) { return parse(core::read_file(path), path); }

void JsonReader::refuse_here(std::string_view cause) const {
  refuse({document_->file}, "at {}: {}", path_.empty() ? "the top" : path_, cause);
}

JsonReader JsonReader::child(const Json& value, std::string key) const {
  JsonReader reader;
  reader.document_ = document_;
  reader.value_ = &value;
  reader.path_ = path_ + "/" + key;
  reader.key_ = std::move(key);
  return reader;
}

bool JsonReader::has(std::string_view key) const {
  if (!value_->is_object()) refuse_here("expected an object");
  const auto found = value_->find(key);
  return found != value_->end() && !found->is_null();
}

JsonReader JsonReader::at(std::string_view key) const {
  if (!has(key)) refuse_here(fmt::format("\"{}\" is missing", key));
  return child(*value_->find(key), std::string(key));
}

void JsonReader::check_format(std::size_t newest) const {
  const auto format = at("format").as<std::uint64_t>();
  if (format < 1 || format > newest)
    refuse({document_->file}, "format {} is unknown; this release reads up to format {}", format, newest);
}

std::vector<JsonReader> JsonReader::children(bool of_object) const {
  if (of_object ? !value_->is_object() : !value_->is_array())
    refuse_here(of_object ? "expected an object" : "expected a list");
  std::vector<JsonReader> children;
  children.reserve(value_->size());
  for (const auto& item : value_->items()) children.push_back(child(item.value(), item.key()));
  return children;
}

void JsonReader::get(std::string& text) const {
  if (!value_->is_string()) refuse_here("expected text");
  text = value_->get<std::string>();
}

void JsonReader::get(double& number) const {
  const auto spelt = value_->is_string() ? parse_number(value_->get_ref<const std::string&>()) : std::nullopt;
  if (!value_->is_number() && !spelt) refuse_here("expected a number");
  number = spelt ? *spelt : value_->get<double>();
}

void JsonReader::get(bool& flag) const {
  if (!value_->is_boolean()) refuse_here("expected true or false");
  flag = value_->get<bool>();
}

void JsonReader::get(std::uint64_t& count) const {
  const double number = value_->is_number() ? value_->get<double>() : -1;
  if (number < 0 || number != std::floor(number) || number > 0x1p63)
    refuse_here("expected a whole number, 0 or more");
  count = value_->get<std::uint64_t>();
}

std::vector<std::string> JsonReader::differences(const JsonReader& stored, const JsonReader& expected) {
  std::vector<std::string> found;
  for (const Json& change : Json::diff(*stored.value_, *expected.value_)) {
    const std::string path = change["path"];
    const std::string before =
        change["op"] == "add" ? "nothing" : stored.value_->at(Json::json_pointer(path)).dump().substr(0, 80);
    const std::string after = change.contains("value") ? change["value"].dump().substr(0, 80) : "nothing";
    found.push_back(printable(fmt::format("{} holds {}, where {} is expected", path, before, after)));
  }
  return found;
}

}  // namespace stiffbench::core
