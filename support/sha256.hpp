#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct evp_md_ctx_st;

namespace stiffbench::core {

/// Hashes a sequence of values. Each list goes in with its length, so different sequences give different
/// bytes.
class Sha256 {
 public:
  Sha256();

  Sha256& add_bytes(const void* bytes, std::size_t size);
  Sha256& add(std::uint64_t count) { return add_bytes(&count, sizeof count); }
  Sha256& add(double number) { return add_bytes(&number, sizeof number); }
  Sha256& add(std::string_view text) { return add(text.size()).add_bytes(text.data(), text.size()); }

  template <typename Number>
  Sha256& add(const std::vector<Number>& numbers) {
    static_assert(std::is_arithmetic_v<Number>);
    return add(numbers.size()).add_bytes(numbers.data(), numbers.size() * sizeof(Number));
  }

  /// Ends the sequence.
  std::string hex();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

/// What sha256sum prints for these bytes.
std::string sha256(std::string_view bytes);

}  // namespace stiffbench::core
