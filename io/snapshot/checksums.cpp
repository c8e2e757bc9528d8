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

void verify_checksums(const std::filesystem::path& snapshot, const Communicator& ranks) {
  ranks.together([&] {
    const auto damaged = [&](const std::string& name, const std::string& detail) {
      return InputError(fmt::format("{}: damaged: {}. Use another snapshot, or copy this one again.",
                                    (snapshot / name).string(), detail));
    };
    const BinaryFile list(snapshot / checksums_name, BinaryFile::Mode::read);
    const std::string text = list.read(0, list.size());
    const std::string lines = text.substr(0, text.size() - std::min(text.size(), last_line_length));
    if (text != lines + last_line(lines)) throw damaged(checksums_name, "it does not match its own checksum");

    std::istringstream in(lines);
    std::string name;
    std::uint64_t offset = 0, length = 0, hash = 0;
    for (int n = 0; in >> name >> std::dec >> offset >> length >> std::hex >> hash; n = (n + 1) % ranks.size())
      if (n == ranks.rank() && hash_of(BinaryFile(snapshot / name, BinaryFile::Mode::read), offset, length) != hash)
        throw damaged(name, fmt::format("bytes {} to {} do not match their checksum", offset, offset + length));
  });
}

}  // namespace bettong::io
