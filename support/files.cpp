#include "support/files.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <array>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <random>

#include "support/descriptor.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace fs = std::filesystem;
namespace {

/// The executable or shared library that holds this code.
fs::path own_module() {
  Dl_info info{};
  const bool found = dladdr(reinterpret_cast<void*>(&own_module), &info) != 0 && info.dli_fname != nullptr;
  const bool library = found && fs::path(info.dli_fname).filename().string().starts_with("libstiffbench");
  std::error_code ignored;
  return fs::canonical(library ? info.dli_fname : "/proc/self/exe", ignored);
}

fs::path find_data_folder() {
  if (const char* chosen = std::getenv("STIFFBENCH_DATA")) return chosen;
  for (fs::path folder = own_module().parent_path();; folder = folder.parent_path()) {
    if (is_folder(folder / "share/stiffbench/catalogue")) return folder / "share/stiffbench";
    if (folder == folder.parent_path()) break;
  }
  throw ResourceError("cannot find share/stiffbench beside the program; set STIFFBENCH_DATA to that folder");
}

}  // namespace

std::string read_file(const std::string& path, std::size_t most_bytes) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file.is_open() || fstat(file.number(), &status) != 0)
    refuse({path}, "cannot read it: {}", std::strerror(errno));
  const auto check_size = [&](std::size_t bytes) {
    if (bytes > most_bytes) refuse({path}, "the file exceeds the limit of {} MiB", most_bytes >> 20U);
  };
  check_size(static_cast<std::size_t>(status.st_size));
  std::string content;
  content.reserve(static_cast<std::size_t>(status.st_size));
  std::array<char, 1U << 16U> block{};
  for (ssize_t got = 0; (got = read(file.number(), block.data(), block.size())) != 0;) {
    if (got < 0 && errno != EINTR) refuse({path}, "cannot read it: {}", std::strerror(errno));
    if (got > 0) content.append(block.data(), static_cast<std::size_t>(got));
    check_size(content.size());
  }
  return content;
}

void fail_to_write(const std::string& path, int error) {
  if (error == ENOSPC || error == EDQUOT || error == EFBIG || error == EIO) {
    throw ResourceError(fmt::format("{}: cannot write it: {}", path, std::strerror(error)));
  }
  refuse({path}, "cannot write it: {}", std::strerror(error));
}

void write_file(const std::string& path, std::string_view content, Durability durability) {
  std::error_code ignored;
  if (fs::is_other(fs::status(path, ignored))) {  // a device or a pipe must not be replaced
    if (!Descriptor(open(path.c_str(), O_WRONLY | O_CLOEXEC)).write_all(content)) fail_to_write(path, errno);
    return;
  }
  make_folder(folder_of(path));
  const std::string temporary =
      path_in(folder_of(path), fmt::format(".{}-{:x}.tmp", getpid(), std::random_device()()));
  const Descriptor file(open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (!file.is_open()) fail_to_write(path, errno);
  if (!file.write_all(content) || (durability == Durability::synced && fsync(file.number()) != 0) ||
      std::rename(temporary.c_str(), path.c_str()) != 0) {
    const int error = errno;
    remove_file(temporary);
    fail_to_write(path, error);
  }
}

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) fail_to_write(path, error.value());
}

bool is_file(const std::string& path) {
  std::error_code ignored;
  return fs::exists(path, ignored) && !is_folder(path);
}

bool is_folder(const std::string& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

void remove_file(const std::string& path) { unlink(path.c_str()); }

std::vector<std::string> files_below(const std::string& folder) {
  std::vector<std::string> files;
  std::error_code ignored;
  for (const auto& entry : fs::recursive_directory_iterator(folder, ignored)) {
    if (!entry.is_directory()) files.push_back(entry.path().lexically_relative(folder));
  }
  std::sort(files.begin(), files.end());
  return files;
}

std::vector<std::string> entries_of(const std::string& folder) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) names.push_back(entry.path().filename());
  std::sort(names.begin(), names.end());
  return names;
}

std::string folder_of(const std::string& path) {
  const fs::path parent = fs::path(path).parent_path();
  return parent.empty() ? "." : parent.string();
}

std::string stem_of(const std::string& path) { return fs::path(path).stem(); }

std::string extension_of(const std::string& path) { return lower_case(fs::path(path).extension().string()); }

std::string path_in(const std::string& folder, const std::string& path) {
  return folder == "." ? path : (fs::path(folder) / path).string();
}

std::string absolute_path(const std::string& path) { return fs::absolute(path).lexically_normal(); }

std::string data_path(const std::string& name) {
  static const fs::path folder = find_data_folder();
  return folder / name;
}

ScratchFolder::ScratchFolder() : path_(fs::temp_directory_path() / "stiffbench-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) fail_to_write(path_, errno);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace stiffbench::core
