#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/limits.hpp"

/// Paths are strings here, which keeps <filesystem> out of the project's headers.
namespace stiffbench::core {

std::string read_file(const std::string& path, std::size_t most_bytes = limits::file_bytes);

/// Whether a write waits until the disk has it. Files that can be made again need not wait.
enum class Durability { synced, cached };

/// Writes beside `path` and renames, so a reader sees the old file or the new one. Creates missing folders.
void write_file(const std::string& path, std::string_view content,
                Durability durability = Durability::synced);

/// Throws InputError where the path is at fault, and ResourceError for a full or failing disk.
[[noreturn]] void fail_to_write(const std::string& path, int error);

void make_folder(const std::string& path);
bool is_file(const std::string& path);
bool is_folder(const std::string& path);
void remove_file(const std::string& path);

/// Paths of all files below `folder`, relative to it and sorted.
std::vector<std::string> files_below(const std::string& folder);

/// The names of a folder's own files and folders, sorted.
std::vector<std::string> entries_of(const std::string& folder);

std::string folder_of(const std::string& path);
std::string stem_of(const std::string& path);

/// In lower case, with its dot.
std::string extension_of(const std::string& path);

/// `path` as seen from `folder`; an absolute path stays as it is.
std::string path_in(const std::string& folder, const std::string& path);

std::string absolute_path(const std::string& path);

/// A file or folder that ships with the product, such as "catalogue".
std::string data_path(const std::string& name);

/// A fresh temporary folder, removed with its content on destruction.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::string& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_in(path_, name); }

 private:
  std::string path_;
};

}  // namespace stiffbench::core
