#include "helpers/fixture.hpp"

#include <cmath>

#include "harness/run/plan.hpp"
#include "support/numbers.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace stiffbench::core {

testing::AssertionResult is_close(double value, double expected, double tolerance) {
  if (value == expected || std::abs(value - expected) <= tolerance * std::abs(expected))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << fmt::format("{} is not within a relative {} of {}", value, tolerance,
                                                    expected);
}

testing::AssertionResult has_text(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "\"" << part << "\" is not in: " << text.substr(0, 3000);
}

testing::AssertionResult refuses(const std::function<void()>& action, const std::string& part) {
  try {
    action();
  } catch (const InputError& error) {
    return has_text(error.what(), part);
  }
  return testing::AssertionFailure() << "it was accepted, where \"" << part << "\" was expected";
}

std::string InFolder::write(const std::string& name, const std::string& content) const {
  write_file(folder_ / name, content, Durability::cached);
  return folder_ / name;
}

std::shared_ptr<const Model> InFolder::load(const std::string& name, const std::string& content) const {
  return load_case(find_case(write(name, content))).model;
}

Problem InFolder::ask(const std::string& model, const std::vector<std::string>& properties,
                      const std::string& times, const std::string& constants) {
  Case description = find_case(model);
  ModelOptions options{.times = times, .properties = properties};
  if (!constants.empty()) options.constants = {constants};
  options.apply_to(description);
  const LoadedCase loaded = load_case(description);
  return pose(loaded.model, {description.times}, loaded.properties);
}

Ran InFolder::stiffbench(const std::string& words) const {
  std::vector<std::string> command{"env", "STIFFBENCH_CACHE=" + (folder_ / "cache"),
                                   data_path("../../stiffbench")};
  for (std::string& word : split_command(words)) command.push_back(std::move(word));
  Child child = Child::execute(command, folder_.path());
  child.close_input();
  while (!child.ended()) Child::exchange({&child}, 1);
  const auto status = parse_count(split(child.how_it_ended(), ' ').back());
  return {status ? static_cast<int>(*status) : -1, child.output(), child.error_tail()};
}

std::string fingerprint(const Model& model) {
  std::string text;
  for (const auto& [from, to, rate] : model.chain().transitions())
    text += fmt::format("{}>{}:{} ", from, to, rate);
  for (const double probability : model.initial) text += fmt::format("|{}", probability);
  return text;
}

std::string sample_path(const std::string& name) { return path_in(STIFFBENCH_SAMPLES, name); }

}  // namespace stiffbench::core
