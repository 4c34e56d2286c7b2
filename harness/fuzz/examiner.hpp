#pragma once

#include <optional>
#include <string>

#include "references/reference.hpp"
#include "solvers/external/endpoint.hpp"

namespace stiffbench::core {

/// One way in which a solver went wrong on one query.
struct Fault {
  /// "reference", "bound", "crash", or a relation's name.
  std::string check;
  /// What the wrong answer looks like, such as "not finite".
  std::string symptom;
  double error = 0;
  /// For a relation, the other query.
  std::optional<Query> variant;
};

/// Checks a solver's answers against the certified reference, where one is cheap, and against the relations.
class Examiner {
 public:
  /// An answer is wrong when its error in `norm` exceeds `limit`, unless the solver said as much.
  Examiner(Endpoint& solver, Norm norm, double limit) : solver_(solver), norm_(norm), limit_(limit) {}

  struct Result {
    Solution answer;
    bool certified = false;
    std::optional<Fault> fault;
  };

  /// Stops at the first fault. `only` names the one check to make.
  Result examine(const Query& query, const std::string& only = "");

  static std::optional<Reference> cheap_reference(const Problem& problem, bool with_decimals);

 private:
  std::optional<Fault> against_reference(const Problem& problem, const Query& query, const Solution& answer,
                                         const Reference& reference) const;
  std::optional<Fault> against_relations(const Query& query, const Solution& answer, const std::string& only);
  double distance(const Vector& a, const Vector& b) const;

  Endpoint& solver_;
  Norm norm_;
  double limit_;
};

}  // namespace stiffbench::core
