// Reads text as people and their programs write it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bettong::io {

// What a reader has assumed or left out, for the user to see.
using Notices = std::vector<std::string>;

// The bytes of a file. Throws InputError if it is missing, unreadable or over the limit. `what` names its role.
std::string read_bytes(const std::filesystem::path& path, std::string_view what, std::uintmax_t max_bytes);

// UTF-8 with \n line ends, from UTF-8, UTF-16 or a single-byte code page, with any line ends. No-break spaces and
// typographic minus signs become their ASCII twins. `origin` names the text in errors.
std::string decode_text(std::string bytes, std::string_view origin);

std::string_view trimmed(std::string_view text);
std::string lowercase(std::string_view text);

// Cut short and with control characters replaced, for a message.
std::string excerpt(std::string_view text);

// A finite number, with a point or a comma as its decimal mark and E or Fortran's D before its exponent.
std::optional<double> parse_number(std::string_view text);

// Whether the one comma could as well separate thousands, as in 1,250.
bool comma_is_ambiguous(std::string_view number);

// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(const std::string& a, const std::string& b);

// " Did you mean 'x'?" for the nearest candidate, or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace bettong::io
