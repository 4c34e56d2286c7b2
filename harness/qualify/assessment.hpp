#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/qualify/evidence.hpp"
#include "harness/qualify/profile.hpp"

namespace stiffbench::core {

/// Ordered, so that the worst of several is their maximum.
enum class Mark { not_applicable, pass, not_shown, fail };

std::string_view name_of(Mark mark);

/// One requirement on one exhibit.
struct Judgement {
  Mark mark = Mark::not_applicable;
  std::optional<double> measured;
};

Judgement judge(const Requirement& requirement, const Profile& profile, const Exhibit& exhibit,
                Norm bound_norm);

struct Assessment {
  /// By requirement and exhibit.
  std::vector<std::vector<Judgement>> judgements;
  /// By requirement. Never not_applicable: a requirement without a case is not shown.
  std::vector<Mark> verdicts;
  bool qualified = false;
  /// The valid exhibits, scored as `run` would.
  Record record;
};

/// Depends on nothing but its arguments, so that `verify` can do it again.
Assessment assess(const Profile& profile, const Evidence& evidence);

/// A results file with the verdicts, and with the hash of every file that they rest on.
std::string assessment_json(const Profile& profile, const Evidence& evidence, const Assessment& assessment,
                            const Files& files);

/// The report for an assessor.
std::string assessment_page(const Profile& profile, const Evidence& evidence, const Assessment& assessment);

}  // namespace stiffbench::core
