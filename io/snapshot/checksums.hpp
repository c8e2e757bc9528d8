// The file `checksums` of a snapshot: a line "path offset length hash" for every stretch of every other file, then the
// hash of those lines. The hash is XXH3, 64 bits, in hexadecimal.
#pragma once

#include <filesystem>
#include <string_view>

#include "core/communicator.hpp"

namespace bettong::io {

constexpr const char* checksums_name = "checksums";

std::string checksum_line(const std::string& path, std::uint64_t offset, std::string_view bytes);

// The file's text, from the lines of all ranks in any order.
std::string checksums_text(const std::string& lines);

// Throws InputError, on every rank, with the first file that is missing, short or changed.
void verify_checksums(const std::filesystem::path& snapshot, const Communicator& ranks);

}  // namespace bettong::io
