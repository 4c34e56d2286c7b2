#include "solvers/solver.hpp"

#include <algorithm>
#include <array>

#include "support/numbers.hpp"

namespace stiffbench::core {
namespace {

bool has_shape(const std::vector<Vector>& rows, const Request& request) {
  return rows.size() == request.times.size() && std::all_of(rows.begin(), rows.end(), [&](const Vector& row) {
           return row.size() == request.chain.size();
         });
}

}  // namespace

std::string_view name_of(Norm norm) {
  constexpr std::array names{"absolute", "summed", "relative", "confidence"};
  return names.at(static_cast<std::size_t>(norm));
}

std::string_view name_of(Status status) {
  constexpr std::array names{"finished", "declined", "failed", "timeout", "out-of-memory", "crashed"};
  return names.at(static_cast<std::size_t>(status));
}

Norm norm_named(std::string_view name, const Place& place) {
  for (const Norm norm : {Norm::absolute, Norm::summed, Norm::relative}) {
    if (name == name_of(norm)) return norm;
  }
  refuse(place, "the norm must be absolute, summed or relative");
}

void decline(const std::string& reason) { throw Stop(Status::declined, reason); }

void fail(const std::string& reason) { throw Stop(Status::failed, reason); }

void Budget::foresee(double units) const {
  if (units <= left_) return;
  fail(units > 2 * left_ + 1e7
           ? fmt::format("needs about {} units, over its work budget", significant(units, 1))
           : "used up its work budget");
}

const std::vector<std::pair<std::string, Counter Work::*>>& Work::counters() {
  static const std::vector<std::pair<std::string, Counter Work::*>> all{
      {"steps", &Work::steps},
      {"rejected_steps", &Work::rejected_steps},
      {"function_evaluations", &Work::evaluations},
      {"linear_solves", &Work::linear_solves},
      {"factorisations", &Work::factorisations},
      {"matrix_products", &Work::matrix_products},
      {"iterations", &Work::iterations}};
  return all;
}

void Work::add(const Work& other) {
  for (const auto& [name, counter] : counters()) {
    if (other.*counter) count(this->*counter, *(other.*counter));
  }
}

std::optional<double> Request::option(std::string_view name) const {
  const auto found = options.find(name);
  return found == options.end() ? std::nullopt : std::optional(found->second);
}

Request Request::on(const Chain& other, const Vector& other_initial) const {
  return {other, other_initial, times, tolerance, budget, sojourn, norm};
}

double Request::pass_work() const {
  constexpr double call_overhead = 10;
  return static_cast<double>(chain.transition_count() + chain.size()) + call_overhead;
}

Solution Solver::solve(Request request) const {
  request.options.insert(options.begin(), options.end());
  Solution solution;
  if (request.chain.transition_count() == 0 && !foreign) {
    for (const double time : request.times) {
      solution.probabilities.push_back(request.initial);
      if (!request.sojourn) continue;
      for (double& value : solution.sojourn.emplace_back(request.initial)) value *= time;
    }
    solution.error = {unit_roundoff, 0, true};
    return solution;
  }
  try {
    method(request, solution);
    const bool sojourn_fits =
        has_shape(solution.sojourn, request) || (solution.sojourn.empty() && (foreign || !request.sojourn));
    if (!has_shape(solution.probabilities, request) || !sojourn_fits) {
      fail(fmt::format("the answer has the wrong shape: expected {} rows of {} numbers", request.times.size(),
                       request.chain.size()));
    }
  } catch (const Stop& stop) {
    solution.status = stop.status;
    solution.message =
        solution.message.empty() ? stop.what() : fmt::format("{}: {}", solution.message, stop.what());
  } catch (const std::bad_alloc&) {
    solution.status = Status::out_of_memory;
    solution.message = "ran out of memory";
  }
  return solution;
}

}  // namespace stiffbench::core
