#include "app/commands/tar.hpp"

#include <vector>

#include "app/commands/other_editions.hpp"
#include "core/error.hpp"

namespace bettong::app {

namespace fs = std::filesystem;

void pack_archive(const fs::path& folder, const fs::path& archive) {
  if (run_apart("tar", {"-czhf", fs::absolute(archive).string(), "-C", folder.parent_path().string(), "--",
                        folder.filename().string()}) != 0)
    throw InputError(archive.string() + ": tar could not write it.");
}

fs::path unpack_archive(const fs::path& archive, const fs::path& into) {
  const int status = run_apart("tar", {"-xof", fs::absolute(archive).string(), "-C", into.string()});
  const std::vector<fs::path> tops(fs::directory_iterator(into), fs::directory_iterator{});
  if (status != 0 || tops.size() != 1 || !fs::is_directory(fs::symlink_status(tops[0])))
    throw InputError(archive.string() + ": damaged, or not from 'bettong archive'. Copy it again.");
  return tops[0];
}

}  // namespace bettong::app
