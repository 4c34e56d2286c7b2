#include "harness/environment.hpp"
#include "harness/progress.hpp"
#include "harness/qualify/qualify.hpp"
#include "support/files.hpp"
#include "support/json.hpp"
#include "support/sha256.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

using Differences = std::vector<std::string>;

void check_manifest(const Files& files, Differences& differences) {
  if (!files.contains(manifest_name))
    return differences.push_back(fmt::format("{}: the file is missing", manifest_name));
  std::map<std::string, std::string_view> listed;
  for (std::string_view line : split(files.at(manifest_name), '\n')) {
    const std::string_view hash = take_word(line);
    line = trim(line);
    // sha256sum marks binary files with a star, and find starts paths with ./
    for (const std::string_view prefix : {"*", "./"})
      line.remove_prefix(line.starts_with(prefix) ? prefix.size() : 0);
    if (!hash.empty() && line != manifest_name) listed[std::string(line)] = hash;
  }
  for (const auto& [name, hash] : listed) {
    if (!files.contains(name)) differences.push_back(name + ": the file is missing");
    if (files.contains(name) && sha256(files.at(name)) != hash)
      differences.push_back(name + ": its SHA-256 is not the manifest's");
  }
  for (const auto& entry : files) {
    if (!listed.contains(entry.first) && entry.first != manifest_name)
      differences.push_back(entry.first + ": the file is not in the manifest");
  }
}

/// Computed to more digits than were stored, so that a true enclosure holds the new one.
void check_reference(const Exhibit& exhibit, Differences& differences) {
  const auto fresh = compute_reference(problem_of(exhibit.query), {.digits = 40, .with_decimals = true})
                         .decimals.probabilities;
  for (std::size_t time = 0; time < fresh.size(); ++time) {
    for (std::size_t state = 0; state < fresh[time].size(); ++state) {
      const Decimal& stored = exhibit.reference[time][state];
      const Certified centre = certified_from(stored);
      if (overlap(stored, fresh[time][state]) &&
          centre.radius <= 1e-20 * std::max(centre.value, smallest_certified))
        continue;
      return differences.push_back(fmt::format(
          "cases/{}/reference.json: state {} at time {} is stored as {} ± {}, but the input gives {}",
          exhibit.id, state, exhibit.query.times[time], stored.value, stored.radius,
          fresh[time][state].value));
    }
  }
}

void check_content(const Files& files, const std::string& folder, Verification& result) {
  for (const char* name : {"profile.toml", "results.json", "report.html"}) {
    if (!files.contains(name)) refuse({name}, "the file is missing");
  }
  const Profile profile = parse_profile(files.at("profile.toml"), path_in(folder, "profile.toml"));
  const Evidence evidence = read_evidence(files, folder);
  const Assessment assessment = assess(profile, evidence);
  result.qualified = assessment.qualified;
  Progress progress;
  for (const Exhibit& exhibit : evidence.exhibits) {
    if (exhibit.reference.empty() || !exhibit.is_valid()) continue;
    progress.show(fmt::format("[{}/{}] references", result.references++, evidence.exhibits.size()));
    check_reference(exhibit, result.differences);
  }
  const bool same_build = evidence.environment.build == this_environment().build;
  const JsonReader stored = JsonReader::parse(files.at("results.json"), path_in(folder, "results.json"));
  for (const std::string& difference : JsonReader::differences(
           stored, JsonReader::parse(assessment_json(profile, evidence, assessment, files), ""))) {
    // A later release may write more than the one that made the package.
    const bool added_since = !same_build && difference.find(" holds nothing,") != std::string::npos &&
                             !difference.starts_with("/qualification");
    if (!added_since) result.differences.push_back("results.json: " + replace_all(difference, "~1", "/"));
  }
  if (!same_build)
    return note(
        "another build made this package, so report.html is checked by its hash and not written again");
  if (files.at("report.html") != assessment_page(profile, evidence, assessment)) {
    result.differences.emplace_back("report.html: it is not the report that the stored evidence gives");
  }
}

}  // namespace

Verification verify(const std::string& folder) {
  Files files;
  for (const std::string& name : files_below(folder)) files[name] = read_file(path_in(folder, name));
  if (!files.contains(manifest_name) && !files.contains("session.json"))
    refuse({folder}, "this is not an evidence package: it has no {}", manifest_name);
  Verification result{.files = files.size()};
  check_manifest(files, result.differences);
  try {
    check_content(files, folder, result);
  } catch (const InputError& error) {
    result.differences.emplace_back(error.what());
  }
  return result;
}

}  // namespace stiffbench::core
