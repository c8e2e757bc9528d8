#include "io/snapshot/content_hash.hpp"

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>

#include "core/error.hpp"
#include "io/snapshot/binary_file.hpp"
#include "io/snapshot/checksums.hpp"

namespace bettong::io {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t piece_bytes = 1 << 16;

struct NamedFile {
  fs::path path;
  std::string name;
  std::uint64_t size;

  std::uint64_t pieces() const { return size / piece_bytes + 1; }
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

std::uint64_t hash_of_piece(std::string_view bytes, const std::string& name, std::uint64_t piece) {
  return hash_of_text(bytes, hash_of_text(name, piece));
}

}  // namespace

std::uint64_t hash_of_text(std::string_view text, std::uint64_t seed) {
  return XXH3_64bits_withSeed(text.data(), text.size(), seed);
}

std::string hash_text(std::uint64_t hash) { return fmt::format("{:016x}", hash); }

// The sum of the pieces' hashes, modulo 2^64.
std::string hash_of_contents(const fs::path& path, const Communicator& ranks) {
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
          sum += hash_of_piece(bytes.read(n * piece_bytes, std::min(piece_bytes, file.size - n * piece_bytes)),
                               file.name, n);
      }
      first += file.pieces();
    }
  });
  std::vector<std::int64_t> halves = {static_cast<std::int64_t>(sum >> 32), static_cast<std::uint32_t>(sum)};
  ranks.sum(halves);
  return hash_text((static_cast<std::uint64_t>(halves[0]) << 32) + static_cast<std::uint64_t>(halves[1]));
}

std::string hash_of_bytes(std::string_view bytes) {
  std::uint64_t sum = 0;
  for (std::uint64_t n = 0; n * piece_bytes <= bytes.size(); ++n)
    sum += hash_of_piece(bytes.substr(n * piece_bytes, piece_bytes), "", n);
  return hash_text(sum);
}

}  // namespace bettong::io
