// Lets each rank read its own stretch of a long table.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "core/communicator.hpp"

namespace bettong::io {

// A table that can be parsed as if it were the file: its head, one rank's lines, and the comments of all ranks.
struct TableShare {
  std::string text;         // decoded
  std::int64_t first_line;  // rows before it are another rank's
};

// Calls parse(share) on every rank, and returns true if that threw no InputError on any. Otherwise, and for a file that
// is short or in UTF-16, the root is to read the whole file, which gives each message its true line.
bool parse_in_shares(const std::filesystem::path& path, const Communicator& ranks,
                     const std::function<void(TableShare)>& parse);

}  // namespace bettong::io
