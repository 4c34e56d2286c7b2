#include "support/sha256.hpp"

#include <openssl/evp.h>
#include <openssl/sha.h>

#include <array>

#include "support/errors.hpp"

namespace stiffbench::core {

Sha256::Sha256() : context_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  if (!context_ || EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) != 1) {
    throw ResourceError("OpenSSL could not start SHA-256");
  }
}

Sha256& Sha256::add_bytes(const void* bytes, std::size_t size) {
  EVP_DigestUpdate(context_.get(), bytes, size);
  return *this;
}

std::string Sha256::hex() {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr);
  std::string text;
  for (const unsigned char byte : digest) text += fmt::format("{:02x}", byte);
  return text;
}

std::string sha256(std::string_view bytes) { return Sha256().add_bytes(bytes.data(), bytes.size()).hex(); }

}  // namespace stiffbench::core
