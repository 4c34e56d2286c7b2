#include "harness/run/isolation.hpp"

#include <list>

#include "support/numbers.hpp"
#include "support/stopwatch.hpp"

namespace stiffbench::core {
namespace {

constexpr double look_interval = 0.02;

struct Running {
  std::size_t index;
  Child child;
  Stopwatch clock;
  double next_look = look_interval;

  std::optional<Isolated> ending(const ProcessLimits& limits, double inherited_bytes) {
    if (child.succeeded() && !child.output().empty())
      return Isolated{Status::finished, std::move(child.output())};
    if (child.ended()) {
      const std::string tail = child.error_tail();
      return Isolated{Status::crashed, child.how_it_ended() + (tail.empty() ? "" : ": " + tail)};
    }
    if (clock.seconds() > limits.seconds)
      return Isolated{Status::timeout, fmt::format("not done within {} s", significant(limits.seconds, 6))};
    if (clock.seconds() < next_look) return std::nullopt;
    next_look = clock.seconds() + look_interval;
    if (static_cast<double>(child.resident_bytes()) - inherited_bytes <= limits.bytes) return std::nullopt;
    return Isolated{Status::out_of_memory, limits.memory_exceeded()};
  }
};

}  // namespace

std::vector<Isolated> run_isolated(const std::vector<std::function<std::string()>>& jobs,
                                   std::size_t parallel, const ProcessLimits& limits) {
  const auto inherited_bytes = static_cast<double>(own_memory_bytes("VmRSS"));
  std::vector<Isolated> results(jobs.size());
  std::list<Running> running;
  for (std::size_t next = 0; next < jobs.size() || !running.empty();) {
    for (; next < jobs.size() && running.size() < parallel; ++next) {
      running.push_back(
          {next, Child::fork([&](const Descriptor& output) { output.write_all(jobs[next]()); })});
    }
    std::vector<Child*> children;
    for (Running& job : running) children.push_back(&job.child);
    Child::exchange(children, limits.seconds);
    running.remove_if([&](Running& job) {
      auto ending = job.ending(limits, inherited_bytes);
      if (ending) results[job.index] = std::move(*ending);
      return ending.has_value();
    });
  }
  return results;
}

}  // namespace stiffbench::core
