#include "references/cache.hpp"

#include <cstdlib>
#include <cstring>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/sha256.hpp"

namespace stiffbench::core {
namespace {

/// Part of every key: change it when the layout below or the meaning of a reference changes.
constexpr std::string_view layout = "stiffbench reference 1";
constexpr std::size_t checksum_length = 64;

void put_count(std::string& bytes, std::uint64_t count) {
  bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
}

std::uint64_t take_count(std::string_view& bytes) {
  std::uint64_t count = 0;
  std::memcpy(&count, bytes.data(), sizeof count);
  bytes.remove_prefix(sizeof count);
  return count;
}

std::string checksum(const std::string& key, std::string_view content) {
  return Sha256().add(key).add(content).hex();
}

std::string encode(const Reference& reference, const std::string& key) {
  std::string bytes;
  put_count(bytes, reference.bits);
  for (const auto* rows :
       {&reference.values.probabilities, &reference.values.sojourn, &reference.values.measures}) {
    put_count(bytes, rows->size());
    for (const auto& row : *rows) {
      put_count(bytes, row.size());
      bytes.append(reinterpret_cast<const char*>(row.data()), row.size() * sizeof(Certified));
    }
  }
  bytes += reference.route;
  return bytes + checksum(key, bytes);
}

std::optional<Reference> decode(std::string_view bytes, const std::string& key) {
  if (bytes.size() < checksum_length) return std::nullopt;
  const std::string_view stored = bytes.substr(bytes.size() - checksum_length);
  bytes.remove_suffix(checksum_length);
  if (stored != checksum(key, bytes)) return std::nullopt;
  Reference reference;
  reference.bits = take_count(bytes);
  for (auto* rows :
       {&reference.values.probabilities, &reference.values.sojourn, &reference.values.measures}) {
    rows->resize(take_count(bytes));
    for (auto& row : *rows) {
      row.resize(take_count(bytes));
      bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(row.data()), row.size() * sizeof(Certified)));
    }
  }
  reference.route = bytes;
  return reference;
}

}  // namespace

std::string ReferenceCache::default_folder() {
  for (const auto& [variable, below] :
       {std::pair("STIFFBENCH_CACHE", ""), std::pair("XDG_CACHE_HOME", "/stiffbench"),
        std::pair("HOME", "/.cache/stiffbench")}) {
    const char* folder = std::getenv(variable);
    if (folder != nullptr && *folder != 0) return std::string(folder) + below;
  }
  return "";
}

Reference ReferenceCache::get(const Problem& problem, const ReferenceOptions& options) const {
  if (folder_.empty()) return compute_reference(problem, options);
  const std::string key =
      Sha256().add(layout).add(problem.hash()).add(static_cast<std::uint64_t>(options.digits)).hex();
  const std::string path = path_in(folder_, key + ".reference");
  try {
    if (is_file(path)) {
      if (auto stored = decode(read_file(path), key)) {
        stored->digits = options.digits;
        return std::move(*stored);
      }
      note(path + " is damaged; computing the reference again");
    }
  } catch (const InputError& error) {
    note(fmt::format("{}; computing the reference again", error.what()));
  }
  Reference reference = compute_reference(problem, options);
  try {
    write_file(path, encode(reference, key), Durability::cached);
  } catch (const std::runtime_error& error) {
    note(fmt::format("the reference is not cached: {}", error.what()));
  }
  return reference;
}

}  // namespace stiffbench::core
