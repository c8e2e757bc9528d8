// Which files in a run's folder are Bettong's own. A run deletes or replaces no other.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bettong::app {

// By how it begins, for a log, a summary, a lineage, a page or the file of a mismatch. True if there is no such file.
bool is_own_file(const std::filesystem::path& path);

// Whether Bettong wrote this folder as a snapshot, whole or not.
bool is_own_snapshot(const std::filesystem::path& path);

// Something in a snapshot that is no part of one.
std::optional<std::filesystem::path> added_to_snapshot(const std::filesystem::path& path);

// One of the inputs that is this path, or lies within it.
std::optional<std::filesystem::path> input_within(const std::filesystem::path& path,
                                                  const std::vector<std::filesystem::path>& inputs);

// NAME-TAG.EXTENSION beside a file, with a number after the tag if that is taken.
std::filesystem::path free_name(const std::filesystem::path& path, const std::string& tag);

}  // namespace bettong::app
