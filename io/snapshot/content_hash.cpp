#include "io/snapshot/content_hash.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"
#include "io/snapshot/binary_file.hpp"
#include "io/snapshot/checksums.hpp"

namespace bettong::io {
namespace {

namespace fs = std::filesystem;

struct NamedFile {
  fs::path path;
  std::string name;
  std::uint64_t size;

  std::uint64_t pieces() const { return (size + piece_bytes - 1) / piece_bytes; }
};

std::vector<NamedFile> files_of(const fs::path& path) {
  std::vector<NamedFile> files;
  const auto add = [&](const fs::path& file, const std::string& name) {
    files.push_back({file, name, BinaryFile(file, BinaryFile::Mode::read).size()});
  };
  try {
    if (!fs::is_directory(path))
      add(path, "");
    else if (fs::exists(path / checksums_name))
      add(path / checksums_name, checksums_name);
    else
      for (const auto& entry : fs::recursive_directory_iterator(path, fs::directory_options::follow_directory_symlink))
        if (entry.is_regular_file()) add(entry.path(), entry.path().lexically_relative(path).string());
  } catch (const fs::filesystem_error& error) {
    throw InputError(fmt::format("{}: cannot read: {}.", path.string(), error.code().message()));
  }
  std::sort(files.begin(), files.end(), [](const NamedFile& a, const NamedFile& b) { return a.name < b.name; });
  return files;
}

}  // namespace

std::string hash_text(std::uint64_t hash) { return fmt::format("{:016x}", hash); }

std::string hash_of_contents(const fs::path& path, const Communicator& ranks) {
  if (const std::optional<std::uint64_t> known = take_remembered_hash(path)) return hash_text(*known);
  std::uint64_t sum = 0;
  ranks.together([&] {
    const std::vector<NamedFile> files = files_of(path);
    std::uint64_t pieces = 0, first = 0;
    for (const NamedFile& file : files) pieces += file.pieces();
    for (const NamedFile& file : files) {
      const std::uint64_t begin = std::max(first, ranks.share_begin(pieces)),
                          end = std::min(first + file.pieces(), ranks.share_end(pieces));
      if (begin < end) {
        const BinaryFile bytes(file.path, BinaryFile::Mode::read);
        for (std::uint64_t n = begin - first; n < end - first; ++n)
          sum += hash_of_pieces(bytes.read(n * piece_bytes, std::min(piece_bytes, file.size - n * piece_bytes)), n,
                                file.name);
      }
      first += file.pieces();
    }
  });
  return hash_text(sum_of_hashes(sum, ranks));
}

std::string hash_of_bytes(std::string_view bytes) { return hash_text(hash_of_pieces(bytes, 0)); }

}  // namespace bettong::io
