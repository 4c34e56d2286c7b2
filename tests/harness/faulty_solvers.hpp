#pragma once

#include <algorithm>
#include <cmath>
#include <csignal>
#include <map>

#include "harness/solver_choice.hpp"
#include "solvers/registry.hpp"

namespace stiffbench::core {

using Method = std::function<void(const Request&, Solution&)>;

/// The solver that every faulty one is made from. It claims no bound, so only its numbers can give it away.
inline void sound(const Request& request, Solution& solution) {
  solution = squaring().solve(request);
  solution.error.reset();
}

inline Method with_transitions(const std::function<void(const Request&, Transition&)>& change) {
  return [=](const Request& request, Solution& solution) {
    std::vector<Transition> transitions = request.chain.transitions();
    for (Transition& transition : transitions) change(request, transition);
    sound(request.on(Chain(request.chain.size(), transitions), request.initial), solution);
  };
}

inline Method with_times(const std::function<double(const Request&, double)>& change) {
  return [=](const Request& request, Solution& solution) {
    for (const double time : request.times) {
      Request one = request;
      one.times = {change(request, time)};
      Solution own;
      sound(one, own);
      solution.probabilities.push_back(own.probabilities.at(0));
      if (request.sojourn) solution.sojourn.push_back(own.sojourn.at(0));
    }
  };
}

inline Method with_rows(const std::function<void(const Request&, Vector&)>& change) {
  return [=](const Request& request, Solution& solution) {
    sound(request, solution);
    for (Vector& row : solution.probabilities) change(request, row);
  };
}

inline Method with_values(double (*change)(double)) {
  return with_rows([=](const Request& /*request*/, Vector& row) {
    std::transform(row.begin(), row.end(), row.begin(), change);
  });
}

inline double rate_of(const Request& request) { return request.chain.largest_exit_rate(); }

inline const std::map<std::string, Method>& faulty_methods() {
  static const std::map<std::string, Method> methods{
      {"transposed", with_transitions([](auto& /*request*/, Transition& t) { std::swap(t.from, t.to); })},
      {"single_precision_step", with_values([](double p) -> double { return static_cast<float>(p); })},
      {"single_precision_rates",
       with_transitions([](auto& /*request*/, Transition& t) { t.rate = static_cast<float>(t.rate); })},
      {"small_rates_dropped", with_transitions([](auto& request, Transition& t) {
         t.rate *= t.rate < 1e-7 * rate_of(request) ? 0 : 1;
       })},
      {"last_transition_lost", with_transitions([](auto& request, Transition& t) {
         t.rate *= t.from + 1 == request.chain.size() ? 0 : 1;
       })},
      {"early_steady_state",
       with_times([](auto& request, double time) { return std::min(time, 1e6 / rate_of(request)); })},
      {"wrong_time_unit", with_times([](auto& /*request*/, double time) { return time * 60; })},
      {"clipped_negatives", with_rows([](auto& /*request*/, Vector& row) {
         for (std::size_t i = 0; i < row.size(); ++i)
           row[i] = std::max(0.0, row[i] + (i % 2 == 0 ? 3e-8 : -3e-8));
       })},
      {"slightly_negative", with_values([](double p) { return p < 1e-40 ? -1e-40 : p; })},
      {"leaks_mass", with_values([](double p) { return p * (1 - 5e-9); })},
      {"nan_when_stiff", with_rows([](auto& request, Vector& row) {
         row[0] = rate_of(request) * request.times.back() > 1e8 ? NAN : row[0];
       })},
      {"ignores_the_start",
       [](const Request& request, Solution& solution) {
         sound(request.on(request.chain, point_mass(request.chain.size(), 0)), solution);
       }},
      {"unrepeatable", with_values([](double p) { return p * (1 + 0x1p-52 * (getpid() % 64)); })},
      {"false_error_bound",
       [](const Request& request, Solution& solution) {
         with_values([](double p) { return p * (1 + 1e-13); })(request, solution);
         solution.error = {1e-15};
       }},
      {"crashes_at_seven_states", with_rows([](auto& /*request*/, Vector& row) {
         row[0] += row.size() == 7 ? std::raise(SIGABRT) : 0;
       })},
      {"declines_when_stiff", [](const Request& request, Solution& solution) {
         if (rate_of(request) * request.times.back() > 1e5) decline("too stiff");
         sound(request, solution);
       }}};
  return methods;
}

inline Contestant contestant_with(const std::string& name, const Method& method) {
  return {{.name = name, .promise = Norm::relative, .method = method}, std::nullopt, {name, "", "relative"}};
}

}  // namespace stiffbench::core
