#include "harness/qualify/qualify.hpp"

#include "harness/environment.hpp"
#include "harness/fuzz/examples.hpp"
#include "harness/fuzz/shrink.hpp"
#include "harness/progress.hpp"
#include "support/files.hpp"
#include "support/numbers.hpp"
#include "support/sha256.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// A few tenths of a second on a small chain.
double budget_for(const Domain& domain) {
  return std::min(3e10, 2e8 + 30 * std::pow(std::min(domain.states, 1000.0), 3));
}

std::vector<std::pair<std::string, Query>> invalid_queries(double tolerance) {
  const std::vector<Transition> sound{{0, 1, 0.5}, {1, 0, 2}};
  return {
      {"a negative rate", {2, {{0, 1, -0.5}, {1, 0, 2}}, {1, 0}, {1}, tolerance}},
      {"a transition to a state that does not exist", {2, {{0, 1, 0.5}, {1, 5, 2}}, {1, 0}, {1}, tolerance}},
      {"a negative time", {2, sound, {1, 0}, {-1}, tolerance}},
      {"a negative initial probability", {2, sound, {1.5, -0.5}, {1}, tolerance}},
      {"initial probabilities that sum to 2", {2, sound, {1, 1}, {1}, tolerance}}};
}

std::map<std::string, std::string> identity_of(const Contestant& contestant) {
  std::map<std::string, std::string> identity;
  for (const auto& [name, value] : contestant.solver.options) identity["option " + name] = shortest(value);
  if (!contestant.external) {
    identity["kind"] = contestant.solver.options.empty() ? "built in, with its default options" : "built in";
    return identity;
  }
  std::vector<std::string> words = contestant.external->command;
  identity["command"] = join(words, " ");
  words[0] = find_program(words[0]).value_or(words[0]);
  for (const std::string& word : words) {
    if (is_file(word)) identity["SHA-256 of " + word] = sha256(read_file(word));
  }
  return identity;
}

class Session {
 public:
  Session(const Contestant& contestant, const Profile& profile, const ProcessLimits& limits)
      : contestant_(contestant),
        profile_(profile),
        endpoint_(endpoint_for(contestant, profile.norm(), budget_for(profile.domain), limits)),
        bound_norm_(measurable(endpoint_.promise())),
        evidence{this_environment(), contestant.record, identity_of(contestant),
                 std::string(name_of(bound_norm_))} {
    if (!contestant.external) evidence.solver.version = "stiffbench " + product_version();
    log("Started, with the profile " + profile.name + ".");
  }

  void add_case(const Case& description, const std::string& origin) {
    if (!description.phases.empty()) {
      if (origin == "user")
        refuse({description.name}, "a case with phases is several chains; qualify on a case for each");
      return;
    }
    const auto model = load_case(description).model;
    Query query{model->size(), model->chain().transitions(), model->initial,
                pose(model, {description.times, true}, {}).tasks[0].times};
    const std::size_t kept = add_in_domain(description.name, origin, query);
    if (origin != "user" || kept == query.times.size()) return;
    log(fmt::format("{} of the {} times of {} lie outside the domain and were left out.",
                    query.times.size() - kept, query.times.size(), description.name));
    note(evidence.log.back().event);
  }

  void add_generated() {
    constexpr std::uint64_t most_tries_each = 50;
    for (std::uint64_t index = 0, added = 0;
         added < profile_.generated && index < most_tries_each * profile_.generated; ++index) {
      const Generated chain = generate_chain(profile_.ranges, profile_.seed, index);
      added +=
          add_in_domain(fmt::format("{} (chain {})", chain.structure, index), "generator", chain.query) > 0
              ? 1
              : 0;
    }
  }

  void examine() {
    log(fmt::format("Chose {} cases within the domain.", evidence.exhibits.size()));
    for_each_exhibit("references", [&](Exhibit& exhibit) { certify(exhibit); });
    for_each_exhibit("answers", [&](Exhibit& exhibit) { exhibit.answer = endpoint_.ask(exhibit.query); });
    endpoint_.restart();
    // In the opposite order, so that an answer that depends on the one before shows.
    std::reverse(evidence.exhibits.begin(), evidence.exhibits.end());
    for_each_exhibit("answers of a second process",
                     [&](Exhibit& exhibit) { exhibit.repeat = endpoint_.ask(exhibit.query); });
    std::reverse(evidence.exhibits.begin(), evidence.exhibits.end());
    for (const Exhibit& exhibit : evidence.exhibits) {
      if (!exhibit.answer.version.empty()) evidence.solver.version = exhibit.answer.version;
    }
    for (const auto& [name, query] : invalid_queries(profile_.tolerance))
      add(name, "invalid", query).answer = endpoint_.ask(query);
    log("Sent the invalid inputs.");
  }

  /// Shrinks the smallest case that fails the requirement, within the domain.
  void add_example(const Requirement& requirement, Files& files) {
    const auto fails = [&](const Exhibit& exhibit) {
      return judge(requirement, profile_, exhibit, bound_norm_).mark == Mark::fail;
    };
    std::optional<Exhibit> smallest;
    for (const Exhibit& exhibit : evidence.exhibits) {
      const bool candidate =
          exhibit.is_valid() && exhibit.requirement.empty() && exhibit.answer.status != Status::timeout;
      if (candidate && (!smallest || exhibit.query.states < smallest->query.states) && fails(exhibit))
        smallest = exhibit;
    }
    if (!smallest) return;
    progress_.show("shrinking a failure of " + requirement.id);
    const std::string name = "shrunk from " + smallest->id;
    shrink(smallest->query, [&](const Query& query) {
      if (profile_.domain.cut(query).times != query.times) return false;
      Exhibit trial{.origin = "example",
                    .query = query,
                    .answer = endpoint_.ask(query),
                    .repeat = endpoint_.ask(query)};
      certify(trial);
      const bool still = fails(trial);
      if (still) smallest = std::move(trial);
      return still;
    });
    Exhibit& example = add(name, "example", {});
    example = {example.id,       name,
               "example",        requirement.id,
               smallest->query,  smallest->answer,
               smallest->repeat, smallest->reference};
    const bool named = contestant_.solver.name != "external";
    const Example replay{"example",
                         "It fails " + requirement.id + ": " + requirement.text,
                         contestant_.solver.name,
                         named,
                         example.query,
                         example.answer,
                         {example.reference}};
    for (const auto& [file, content] : example_files(replay))
      files[fmt::format("cases/{}/{}", example.id, file)] = content;
    log(fmt::format("{} failed; its smallest example has {} states.", requirement.id, example.query.states));
  }

  void log(const std::string& event) { evidence.log.push_back({timestamp(), event}); }

 private:
  Exhibit& add(const std::string& name, const std::string& origin, Query query) {
    return evidence.exhibits.emplace_back(
        Exhibit{fmt::format("c{:04}", evidence.exhibits.size() + 1), name, origin, "", std::move(query)});
  }

  /// Returns how many of its times lie in the domain.
  std::size_t add_in_domain(const std::string& name, const std::string& origin, const Query& whole) {
    Query query = profile_.domain.cut(whole);
    query.tolerance = profile_.tolerance;
    return query.times.empty() ? 0 : add(name, origin, std::move(query)).query.times.size();
  }

  void certify(Exhibit& exhibit) const {
    const Problem problem = problem_of(exhibit.query);
    const ReferenceOptions options{.with_decimals = true, .most_seconds = profile_.reference_seconds};
    if (reference_seconds(problem, options) <= options.most_seconds)
      exhibit.reference = compute_reference(problem, options).decimals.probabilities;
  }

  void for_each_exhibit(const std::string& what, const std::function<void(Exhibit&)>& work) {
    for (std::size_t i = 0; i < evidence.exhibits.size(); ++i) {
      progress_.show(fmt::format("[{}/{}] {}", i, evidence.exhibits.size(), what));
      work(evidence.exhibits[i]);
    }
    log("Obtained the " + what + ".");
  }

  const Contestant& contestant_;
  const Profile& profile_;
  Endpoint endpoint_;
  Norm bound_norm_;
  Progress progress_;

 public:
  Evidence evidence;
};

void choose_cases(const Profile& profile, const std::string& folder, const QualifyOptions& options,
                  Session& session) {
  for (const Case& known : profile.catalogue ? catalogue() : std::vector<Case>{}) {
    if (contains(known.suites, "quick")) session.add_case(known, "catalogue");
  }
  std::vector<std::string> models = options.models;
  for (const std::string& model : profile.models)
    models.push_back(is_file(path_in(folder, model)) ? path_in(folder, model) : model);
  for (std::size_t i = 0; i < models.size(); ++i) {
    for (Case& description : find_cases(models[i])) {
      if (i < options.models.size()) options.model.apply_to(description);
      if (description.times.empty())
        description.times = {profile.domain.horizon / 1e4, profile.domain.horizon / 100,
                             profile.domain.horizon};
      session.add_case(description, "user");
    }
  }
  session.add_generated();
}

}  // namespace

Qualification qualify(const Contestant& contestant, const QualifyOptions& options) {
  const std::string path = profile_path(options.profile);
  Files files{{"profile.toml", read_file(path)}};
  const Profile profile = parse_profile(files["profile.toml"], path);
  if (!entries_of(options.out).empty())
    refuse({options.out}, "the folder is not empty, and evidence is never written over; choose another");
  make_folder(options.out);
  Session session(contestant, profile, options.limits);
  choose_cases(profile, folder_of(path), options, session);
  session.examine();
  for (const Requirement& requirement : profile.requirements) session.add_example(requirement, files);
  session.log("Finished.");

  // Judged from the files, so that the verdicts are those that anyone gets from the package.
  files.merge(evidence_files(session.evidence));
  const Evidence stored = read_evidence(files, options.out);
  Assessment assessment = assess(profile, stored);
  files["report.html"] = assessment_page(profile, stored, assessment);
  files["results.json"] = assessment_json(profile, stored, assessment, files);
  for (const auto& [name, content] : files)
    write_file(path_in(options.out, name), content, Durability::cached);
  write_file(path_in(options.out, manifest_name), manifest_of(files));
  return {profile, std::move(assessment)};
}

}  // namespace stiffbench::core
