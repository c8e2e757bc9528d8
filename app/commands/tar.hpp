// Packs and unpacks a .tar.gz file, with the system's tar.
#pragma once

#include <filesystem>

namespace bettong::app {

// Of one folder. It stores what links point to, and not the links. Throws InputError if that fails.
void pack_archive(const std::filesystem::path& folder, const std::filesystem::path& archive);

// Into an empty folder. Returns the one folder that the archive holds. Throws InputError if it is damaged.
std::filesystem::path unpack_archive(const std::filesystem::path& archive, const std::filesystem::path& into);

}  // namespace bettong::app
