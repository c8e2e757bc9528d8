// Hashes that tell whether a text, a file or a folder is the one that a run used. They catch mistakes, not forgery.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "io/input/piece_hash.hpp"

namespace bettong::io {

std::string hash_text(std::uint64_t hash);  // 16 hexadecimal digits

// Collective: each rank reads a share, and the result does not depend on their number. A file's name does not count,
// but those within a folder do. A snapshot counts by its checksums. Throws InputError if it cannot be read.
std::string hash_of_contents(const std::filesystem::path& path, const Communicator& ranks = {});

// The same for a file with these bytes.
std::string hash_of_bytes(std::string_view bytes);

}  // namespace bettong::io
