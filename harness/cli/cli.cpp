#include "harness/cli/cli.hpp"

#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "harness/cli/grammar.hpp"
#include "harness/run/journal.hpp"
#include "support/files.hpp"

namespace stiffbench::core {
namespace {

/// `run --resume --out DIR` alone goes on with the command line that began the campaign.
void recall_campaign(Arguments& arguments) {
  const bool says_what_to_run = !arguments.inputs.empty() || !arguments.run.suite.empty() ||
                                !arguments.solvers.names.empty() || !arguments.solvers.commands.empty() ||
                                !arguments.tolerances.empty() || !arguments.run.shard.empty();
  if (!arguments.run.resume || says_what_to_run) return;
  const std::string out = absolute_path(arguments.out.empty() ? arguments.run.out : arguments.out);
  const auto earlier = Journal::command_of(out);
  if (!earlier && is_file(path_in(out, "results.json")))
    refuse({out}, "there is nothing to resume: its campaign has finished");
  if (!earlier) return;
  if (chdir(earlier->second.c_str()) != 0)
    refuse({earlier->second},
           "the campaign began in this folder, which cannot be entered; give its command line again");
  Arguments recalled;
  parse_command_line(earlier->first, recalled);
  recalled.run.arguments = earlier->first;
  recalled.run.resume = true;
  recalled.run.jobs = std::max(recalled.run.jobs, arguments.run.jobs);
  recalled.format = arguments.format;
  recalled.out = out;
  arguments = std::move(recalled);
}

}  // namespace

int run_command_line(int count, const char* const* arguments) {
  std::signal(SIGXFSZ, SIG_IGN);  // so that a limit on file size is an error like a full disk
  try {
    const std::vector<std::string> words(arguments + std::min(count, 1), arguments + count);
    Arguments parsed;
    const Command command = parse_command_line(words, parsed);
    if (command == nullptr) return done;
    parsed.run.arguments = words;
    recall_campaign(parsed);
    return command(parsed);
  } catch (const InputError& error) {
    return complain(bad_input, error.what());
  } catch (const ResourceError& error) {
    return complain(out_of_resources, error.what());
  } catch (const std::bad_alloc&) {
    return complain(out_of_resources, "out of memory");
  } catch (const std::exception& error) {
    return complain(out_of_resources, std::string("internal fault: ") + error.what());
  }
}

}  // namespace stiffbench::core
