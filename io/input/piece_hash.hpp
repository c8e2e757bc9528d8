// The hash of a file is the sum, modulo 2^64, of those of its pieces, so that ranks can share the work.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "core/communicator.hpp"

namespace bettong::io {

constexpr std::uint64_t piece_bytes = 1 << 16;

// XXH3 with 64 bits. A running hash passes the last one as the seed.
std::uint64_t hash_of_text(std::string_view text, std::uint64_t seed = 0);

// The sum for bytes that begin with a piece. `name` is that of the file within a folder, or empty.
std::uint64_t hash_of_pieces(std::string_view bytes, std::uint64_t first_piece, const std::string& name = "");

std::uint64_t sum_of_hashes(std::uint64_t mine, const Communicator& ranks);

// A reader that has seen a whole file leaves its hash here, so that it need not be read twice.
void remember_hash(const std::filesystem::path& path, std::uint64_t hash);
std::optional<std::uint64_t> take_remembered_hash(const std::filesystem::path& path);

}  // namespace bettong::io
