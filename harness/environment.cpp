#include "harness/environment.hpp"

#include <Eigen/src/Core/util/Macros.h>
#include <cblas.h>
#include <gmp.h>
#include <mpfr.h>
#include <suitesparse/klu.h>
#include <sundials/sundials_config.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <boost/version.hpp>
#include <ctime>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/sha256.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// The value after `key` and a separator, in a file of the system.
std::string system_value(const std::string& path, std::string_view key, char separator) {
  if (!is_file(path)) return "unknown";
  const std::string text = read_file(path);
  for (const std::string_view line : split(text, '\n')) {
    if (line.starts_with(key)) return replace_all(trim(line.substr(line.find(separator) + 1)), "\"", "");
  }
  return "unknown";
}

}  // namespace

std::string timestamp() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&now, &parts))};
}

Environment this_environment() {
  utsname system{};
  uname(&system);
  Environment environment{product_version(), product_commit(), sha256(read_file("/proc/self/exe"))};
#if defined(__clang__)
  environment.compiler = "Clang " __clang_version__;
#else
  environment.compiler = "GCC " __VERSION__;
#endif
  environment.system =
      fmt::format("{}, {}", system_value("/etc/os-release", "PRETTY_NAME", '='), system.machine);
  environment.processor = fmt::format(
      "{} (family {}, model {})", system_value("/proc/cpuinfo", "model name", ':'),
      system_value("/proc/cpuinfo", "cpu family", ':'), system_value("/proc/cpuinfo", "model\t", ':'));
  environment.cores = static_cast<std::uint64_t>(sysconf(_SC_NPROCESSORS_ONLN));
  environment.machine =
      sha256(system_value("/etc/machine-id", "", '\n') + system.nodename + environment.processor)
          .substr(0, 16);
  std::string_view blas = openblas_get_config();
  take_word(blas);
  environment.libraries = {
      {"Boost", replace_all(BOOST_LIB_VERSION, "_", ".")},
      {"Eigen", fmt::format("{}.{}.{}", EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION)},
      {"GMP", gmp_version},
      {"Google Benchmark", STIFFBENCH_BENCHMARK_VERSION},
      {"KLU", fmt::format("{}.{}.{}", KLU_MAIN_VERSION, KLU_SUB_VERSION, KLU_SUBSUB_VERSION)},
      {"MPFR", mpfr_get_version()},
      {"OpenBLAS", fmt::format("{} ({} kernels)", take_word(blas), openblas_get_corename())},
      {"SUNDIALS", SUNDIALS_VERSION}};
  environment.started = timestamp();
  return environment;
}

}  // namespace stiffbench::core
