#include "io/snapshot/checksums.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <xxhash.h>

#include <algorithm>
#include <memory>
#include <sstream>

#include "core/error.hpp"
#include "io/snapshot/binary_file.hpp"

namespace bettong::io {
namespace {

constexpr std::size_t last_line_length = 17;

std::string last_line(std::string_view lines) {
  return fmt::format("{:016x}\n", XXH3_64bits(lines.data(), lines.size()));
}

std::uint64_t hash_of(const BinaryFile& file, std::uint64_t offset, std::uint64_t length) {
  constexpr std::uint64_t chunk = 1 << 22;
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  XXH3_64bits_reset(state.get());
  for (std::uint64_t done = 0; done < length; done += chunk) {
    const std::string bytes = file.read(offset + done, std::min(chunk, length - done));
    XXH3_64bits_update(state.get(), bytes.data(), bytes.size());
  }
  return XXH3_64bits_digest(state.get());
}

std::uint64_t size_of_lines(const BinaryFile& list) {
  return list.size() - std::min<std::uint64_t>(list.size(), last_line_length);
}

std::string own_checksum_lines(const std::filesystem::path& snapshot, const Communicator& ranks) {
  constexpr std::uint64_t longest_line = 4096;
  const BinaryFile list(snapshot / checksums_name, BinaryFile::Mode::read);
  const std::uint64_t size = size_of_lines(list);
  const auto line_from = [&](std::uint64_t at) {
    return at == 0 ? 0 : at + list.read(at - 1, std::min(longest_line, size - at + 1)).find('\n');
  };
  // Lines differ in their work, and like ones are neighbours, so each rank takes a part of many stretches.
  constexpr std::uint64_t stretches = 16;
  std::string lines;
  for (std::uint64_t n = 0; n < stretches; ++n) {
    const std::uint64_t first = size * n / stretches, length = size * (n + 1) / stretches - first;
    const std::uint64_t begin = line_from(first + ranks.share_begin(length));
    lines += list.read(begin, line_from(first + ranks.share_end(length)) - begin);
  }
  return lines;
}

}  // namespace

std::string checksum_line(const std::string& path, std::uint64_t offset, std::string_view bytes) {
  return fmt::format("{} {:015} {} {:016x}\n", path, offset, bytes.size(), XXH3_64bits(bytes.data(), bytes.size()));
}

std::string checksums_text(const std::string& lines) {
  std::vector<std::string> sorted;
  std::istringstream in(lines);
  for (std::string line; std::getline(in, line);) sorted.push_back(line + "\n");
  std::sort(sorted.begin(), sorted.end());
  const std::string text = fmt::format("{}", fmt::join(sorted, ""));
  return text + last_line(text);
}

// The root checks the list, and each rank the stretches whose lines start in its share of it.
void verify_checksums(const std::filesystem::path& snapshot, const Communicator& ranks) {
  const auto damaged = [&](const std::string& name, const std::string& detail) {
    return InputError(fmt::format("{}: damaged: {}. Use another snapshot, or copy this one again.",
                                  (snapshot / name).string(), detail));
  };
  ranks.on_root([&] {
    const BinaryFile list(snapshot / checksums_name, BinaryFile::Mode::read);
    const std::uint64_t size = size_of_lines(list);
    if (list.read(size, list.size() - size) != fmt::format("{:016x}\n", hash_of(list, 0, size)))
      throw damaged(checksums_name, "it does not match its own checksum");
  });
  ranks.together([&] {
    std::istringstream in(own_checksum_lines(snapshot, ranks));
    std::string name;
    std::uint64_t offset = 0, length = 0, hash = 0;
    while (in >> name >> std::dec >> offset >> length >> std::hex >> hash)
      if (hash_of(BinaryFile(snapshot / name, BinaryFile::Mode::read), offset, length) != hash)
        throw damaged(name, fmt::format("bytes {} to {} do not match their checksum", offset, offset + length));
  });
}

}  // namespace bettong::io
