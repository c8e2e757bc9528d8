#include "io/input/piece_hash.hpp"

#include <xxhash.h>

namespace bettong::io {
namespace {

std::map<std::filesystem::path, std::uint64_t>& remembered() {
  static std::map<std::filesystem::path, std::uint64_t> hashes;
  return hashes;
}

}  // namespace

std::uint64_t hash_of_text(std::string_view text, std::uint64_t seed) {
  return XXH3_64bits_withSeed(text.data(), text.size(), seed);
}

std::uint64_t hash_of_pieces(std::string_view bytes, std::uint64_t first_piece, const std::string& name) {
  std::uint64_t sum = 0;
  for (std::uint64_t n = 0; n * piece_bytes < bytes.size(); ++n)
    sum += hash_of_text(bytes.substr(n * piece_bytes, piece_bytes), hash_of_text(name, first_piece + n));
  return sum;
}

std::uint64_t sum_of_hashes(std::uint64_t mine, const Communicator& ranks) {
  std::vector<std::int64_t> halves = {static_cast<std::int64_t>(mine >> 32), static_cast<std::uint32_t>(mine)};
  ranks.sum(halves);
  return (static_cast<std::uint64_t>(halves[0]) << 32) + static_cast<std::uint64_t>(halves[1]);
}

void remember_hash(const std::filesystem::path& path, std::uint64_t hash) {
  remembered()[std::filesystem::absolute(path)] = hash;
}

std::optional<std::uint64_t> take_remembered_hash(const std::filesystem::path& path) {
  const auto entry = remembered().extract(std::filesystem::absolute(path));
  return entry ? std::optional(entry.mapped()) : std::nullopt;
}

}  // namespace bettong::io
