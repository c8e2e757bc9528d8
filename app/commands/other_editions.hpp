// The programs of other editions of the numerics, which alone can repeat their runs.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bettong::app {

// bettong-edition-N beside this program, on the PATH, or where `scripts/build --edition N` leaves it.
std::optional<std::filesystem::path> find_edition(int number);

std::string how_to_get_edition(int number);

// Becomes that program, and so keeps this process's place among the ranks. Call it before MPI starts.
[[noreturn]] void become(const std::filesystem::path& program, const std::vector<std::string>& arguments);

// Runs a program on one rank of its own, and returns its exit status. With `printed`, its standard output goes there.
int run_apart(const std::filesystem::path& program, const std::vector<std::string>& arguments,
              std::string* printed = nullptr);

}  // namespace bettong::app
