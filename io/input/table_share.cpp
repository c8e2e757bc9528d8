#include "io/input/table_share.hpp"

#include <algorithm>
#include <fstream>

#include "core/error.hpp"
#include "io/input/piece_hash.hpp"
#include "io/input/text.hpp"

namespace bettong::io {

namespace {

constexpr std::uint64_t head_bytes = 1 << 18;  // any header and some rows

// The lines that start from byte `begin`, which starts a piece, up to `end`. Adds those bytes to the hash.
std::string lines_within(std::ifstream& file, std::uint64_t begin, std::uint64_t end, std::uint64_t& hash) {
  if (begin >= end) return "";
  const std::uint64_t before = begin > 0 ? 1 : 0;  // tells whether a line starts at `begin`
  std::string text(before + end - begin, '\0'), rest;
  file.clear();
  file.seekg(static_cast<std::streamoff>(begin - before));
  if (!file.read(text.data(), static_cast<std::streamsize>(text.size()))) throw InputError("the table has changed");
  hash += hash_of_pieces(std::string_view(text).substr(before), begin / piece_bytes);
  if (before > 0) text.erase(0, std::min(text.find('\n'), text.size() - 1) + 1);
  if (!text.empty() && text.back() != '\n') text += (std::getline(file, rest) ? rest : "") + "\n";
  return text;
}

// Any of them may state a unit.
std::string comments_in(std::string_view text) {
  std::string comments;
  for (const char mark : {'#', '%', '!', '\\'})
    for (std::size_t at = text.find(mark), end = 0; at != std::string_view::npos; at = text.find(mark, end)) {
      end = text.find('\n', at) + 1;
      const std::string_view comment = text.substr(at, end - at);
      if (comments.size() > head_bytes) throw InputError("the table has too many comments to share");
      if (comments.find(comment) == std::string::npos) comments += comment;
    }
  return comments;
}

}  // namespace

bool parse_in_shares(const std::filesystem::path& path, const Communicator& ranks,
                     const std::function<void(TableShare)>& parse) {
  if (ranks.size() == 1) return false;
  try {
    std::string head, own, comments;
    std::uint64_t hash_of_head = 0, hash = 0;
    ranks.together([&] {
      std::error_code error;
      const std::uint64_t size = std::filesystem::file_size(path, error);
      if (error || size < 2 * head_bytes) throw InputError("the table is short");
      std::ifstream file(path, std::ios::binary);
      head = lines_within(file, 0, head_bytes, hash_of_head);
      if (head.find('\0') != std::string::npos || head.size() > 2 * head_bytes)
        throw InputError("the table has other line ends");
      const std::uint64_t pieces = (size - head_bytes + piece_bytes - 1) / piece_bytes;
      const auto byte_of = [&](std::uint64_t piece) { return std::min(head_bytes + piece * piece_bytes, size); };
      own = lines_within(file, byte_of(ranks.share_begin(pieces)), byte_of(ranks.share_end(pieces)), hash);
      comments = comments_in(own);
    });
    remember_hash(path, hash_of_head + sum_of_hashes(hash, ranks));
    comments = ranks.gather_bytes(comments);
    ranks.together([&] {
      const std::string decoded = decode_text(head, path.string());
      const std::int64_t first_line = ranks.is_root() ? 0 : 1 + std::count(decoded.begin(), decoded.end(), '\n');
      own.reserve(head.size() + own.size() + comments.size());
      parse({decode_text(std::move(own.insert(0, head).append(comments)), path.string()), first_line});
    });
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace bettong::io
