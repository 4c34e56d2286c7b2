// Solves a chain, checks it against the reference, and puts a solver of its own on the bench.
// With arguments it is the stiffbench command: own_solver run s22 --solver euler,radau

#include <cmath>
#include <cstdio>
#include <stiffbench/stiffbench.hpp>

namespace {

stiffbench::SolverReply euler(const stiffbench::SolverRequest& request) {
  constexpr int steps = 10'000;
  const std::vector<stiffbench::Transition> transitions = request.chain.transitions();
  std::vector<double> now = request.chain.initial();
  stiffbench::SolverReply reply;
  double reached = 0;
  for (const double time : request.times) {
    for (int step = 0; step < steps; ++step) {
      const std::vector<double> before = now;
      for (const auto& [from, to, rate] : transitions) {
        const double flow = before[from] * rate * (time - reached) / steps;
        now[from] -= flow;
        now[to] += flow;
      }
    }
    reached = time;
    reply.probabilities.push_back(now);
  }
  return reply;
}

}  // namespace

int main(int count, char** arguments) {
  stiffbench::register_solver("euler", stiffbench::Promise::absolute, euler);
  if (count > 1) return stiffbench::run_command_line(count, arguments);

  const stiffbench::Chain duplex(3, {{0, 1, 2e-6}, {1, 0, 1000}, {1, 2, 1e-6}});
  const stiffbench::Question question{.times = {1e5}};
  const stiffbench::Summary answer = stiffbench::solve(duplex, question, {.tolerance = 1e-12});
  const stiffbench::Enclosure truth = stiffbench::reference(duplex, question).probabilities[0][2];
  std::printf("%s: %.15g\nreference: %s\n", answer.solver.c_str(), answer.probabilities[0][2],
              truth.value.c_str());

  const stiffbench::Summary ours =
      stiffbench::solve(stiffbench::Chain::load("s22"), {.times = {500}}, {.solver = "euler"});
  std::printf("euler on s22: relative error %.1e, tolerance %s\n", ours.error,
              ours.met_tolerance ? "met" : "missed");
  return answer.met_tolerance && std::abs(answer.probabilities[0][2] / truth.nearest - 1) <= 1e-12 ? 0 : 1;
}
