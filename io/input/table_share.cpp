#include "io/input/table_share.hpp"

#include <algorithm>
#include <fstream>

#include "core/error.hpp"
#include "io/input/text.hpp"

namespace bettong::io {

namespace {

constexpr std::uint64_t head_bytes = 1 << 18;  // any header and some rows

// The lines that start from byte `begin` up to `end`.
std::string lines_within(std::ifstream& file, std::uint64_t begin, std::uint64_t end) {
  std::string text, rest;
  file.clear();
  file.seekg(static_cast<std::streamoff>(begin > 0 ? begin - 1 : 0));
  if (begin > 0 && std::getline(file, rest)) begin += rest.size();
  if (begin >= end) return "";
  text.resize(end - begin);
  if (!file.read(text.data(), static_cast<std::streamsize>(text.size()))) throw InputError("the table has changed");
  if (text.back() != '\n') text += (std::getline(file, rest) ? rest : "") + "\n";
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
    ranks.together([&] {
      std::error_code error;
      const std::uint64_t size = std::filesystem::file_size(path, error);
      if (error || size < 2 * head_bytes) throw InputError("the table is short");
      std::ifstream file(path, std::ios::binary);
      head = lines_within(file, 0, head_bytes);
      if (head.find('\0') != std::string::npos || head.size() > 2 * head_bytes)
        throw InputError("the table has other line ends");
      const std::uint64_t rest = size - head_bytes;
      own = lines_within(file, head_bytes + ranks.share_begin(rest), head_bytes + ranks.share_end(rest));
      comments = comments_in(own);
    });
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
