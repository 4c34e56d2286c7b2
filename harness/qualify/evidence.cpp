#include "harness/qualify/evidence.hpp"

#include "reports/record_fields.hpp"
#include "support/files.hpp"
#include "support/sha256.hpp"

namespace stiffbench::core {

template <typename Visit>
void fields(Visit& visit, Decimal& it) {
  visit("value", it.value)("radius", it.radius);
}

template <typename Visit>
void fields(Visit& visit, LogEntry& it) {
  visit("time", it.time)("event", it.event);
}

template <typename Visit>
void fields(Visit& visit, Exhibit& it) {
  visit("id", it.id)("name", it.name)("origin", it.origin).sparse("requirement", it.requirement);
}

template <typename Visit>
void fields(Visit& visit, Evidence& it) {
  visit("environment", it.environment)("solver", it.solver)("identity", it.identity)("bound_norm",
                                                                                     it.bound_norm);
  visit.lines("log", it.log).lines("cases", it.exhibits);
}

namespace {

std::string answer_text(const Solution& answer, Norm norm) {
  return fmt::format("{{\"status\":\"{}\",{}", name_of(answer.status), encode_reply(answer, norm).substr(1));
}

Solution read_answer(const std::string& text, const std::string& file, Norm norm, const Query& query) {
  const auto status = JsonReader::parse(text, file).at("status").as<std::string>();
  Solution answer;
  try {
    decode_reply(text, norm, answer);
    if (answer.status == Status::finished) check_shape(query, answer);
  } catch (const Stop& stop) {
    refuse({file}, "{}", stop.what());
  }
  for (const Status ending : {Status::timeout, Status::out_of_memory, Status::crashed}) {
    if (answer.status == Status::failed && status == name_of(ending)) answer.status = ending;
  }
  if (status != name_of(answer.status)) refuse({file}, "its status does not fit its content");
  return answer;
}

}  // namespace

Files evidence_files(const Evidence& evidence) {
  JsonWriter session;
  session("format", Evidence::newest_format);
  fields(session, const_cast<Evidence&>(evidence));
  Files files{{"session.json", session.text() + '\n'}};
  const Norm norm = norm_named(evidence.bound_norm, {});
  for (const Exhibit& exhibit : evidence.exhibits) {
    const std::string folder = "cases/" + exhibit.id;
    files[folder + "/input.json"] = encode_request(exhibit.query);
    files[folder + "/answer.json"] = answer_text(exhibit.answer, norm);
    if (exhibit.is_valid()) files[folder + "/repeat.json"] = answer_text(exhibit.repeat, norm);
    if (!exhibit.reference.empty())
      files[folder + "/reference.json"] =
          JsonWriter().lines("probabilities", exhibit.reference).text() + '\n';
  }
  return files;
}

Evidence read_evidence(const Files& files, const std::string& folder) {
  const auto text_of = [&](const std::string& name) -> const std::string& {
    if (!files.contains(name)) refuse({path_in(folder, name)}, "the file is missing");
    return files.at(name);
  };
  const JsonReader session = JsonReader::parse(text_of("session.json"), path_in(folder, "session.json"));
  session.check_format(Evidence::newest_format);
  auto evidence = session.as<Evidence>();
  const Norm norm = norm_named(evidence.bound_norm, {path_in(folder, "session.json")});
  for (Exhibit& exhibit : evidence.exhibits) {
    const auto name = [&](const char* file) { return fmt::format("cases/{}/{}.json", exhibit.id, file); };
    const auto answer_in = [&](const char* file) {
      return read_answer(text_of(name(file)), path_in(folder, name(file)), norm, exhibit.query);
    };
    exhibit.query = decode_request(text_of(name("input")), path_in(folder, name("input")));
    exhibit.answer = answer_in("answer");
    if (exhibit.is_valid()) exhibit.repeat = answer_in("repeat");
    if (!files.contains(name("reference"))) continue;
    const JsonReader reference =
        JsonReader::parse(text_of(name("reference")), path_in(folder, name("reference")));
    reference("probabilities", exhibit.reference);
    const bool fits = exhibit.reference.size() == exhibit.query.times.size() &&
                      std::all_of(exhibit.reference.begin(), exhibit.reference.end(),
                                  [&](auto& row) { return row.size() == exhibit.query.states; });
    if (!fits) reference.refuse_here("the reference does not have the input's shape");
  }
  return evidence;
}

std::string manifest_of(const Files& files) {
  std::string text;
  for (const auto& [name, content] : files) {
    if (name != manifest_name) text += fmt::format("{}  {}\n", sha256(content), name);
  }
  return text;
}

}  // namespace stiffbench::core
