#include <sched.h>
#include <sys/resource.h>

#include <algorithm>

#include "harness/cli/cli.hpp"

namespace {

/// As it loads, OpenBLAS reserves 128 MB of address space for each core, and waits for ever if it cannot.
/// Under a cap on address space (ulimit -v) it is therefore shown only as many cores as leave most of the cap
/// free.
void fit_cores_to_address_space(int /*count*/, char** /*arguments*/, char** /*environment*/) {
  rlimit cap{};
  cpu_set_t cores;
  if (getrlimit(RLIMIT_AS, &cap) != 0 || cap.rlim_cur == RLIM_INFINITY ||
      sched_getaffinity(0, sizeof cores, &cores) != 0)
    return;
  auto allowed = std::max<rlim_t>(1, cap.rlim_cur >> 30U);
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (!CPU_ISSET(core, &cores)) continue;
    if (allowed == 0) CPU_CLR(core, &cores);
    if (allowed > 0) --allowed;
  }
  sched_setaffinity(0, sizeof cores, &cores);
}

[[gnu::used, gnu::section(".preinit_array")]] const auto before_libraries_load = &fit_cores_to_address_space;

}  // namespace

int main(int count, char** arguments) { return stiffbench::core::run_command_line(count, arguments); }
