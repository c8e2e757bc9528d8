#include "io/input/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <fstream>
#include <numeric>

#include "core/error.hpp"

namespace bettong::io {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

void append_utf8(std::string& text, char32_t code) {
  const int following = code < 0x80 ? 0 : (code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3));
  constexpr unsigned leads[] = {0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(leads[following] | (code >> (6 * following)));
  for (int n = following - 1; n >= 0; --n) text += static_cast<char>(0x80 | ((code >> (6 * n)) & 0x3f));
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t at) -> char32_t {
    return static_cast<unsigned char>(bytes[at + (big_endian ? 0 : 1)]) * 256U +
           static_cast<unsigned char>(bytes[at + (big_endian ? 1 : 0)]);
  };
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if ((code & 0xfc00) == 0xd800 && at + 3 < bytes.size())
      code = 0x10000 + ((code & 0x3ff) << 10) + (unit(at += 2) & 0x3ff);
    append_utf8(text, code);
  }
  return text;
}

bool is_utf8(std::string_view text) {
  int expected = 0;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if ((expected > 0) != ((byte & 0xc0) == 0x80)) return false;
    expected = expected > 0 ? expected - 1 : (byte >= 0xf0 ? 3 : (byte >= 0xe0 ? 2 : (byte >= 0xc0 ? 1 : 0)));
  }
  return expected == 0;
}

// Nothing outside ASCII carries a value, so any single-byte code page may be read as Latin-1.
std::string from_latin1(std::string_view bytes) {
  std::string text;
  for (const char c : bytes) append_utf8(text, static_cast<unsigned char>(c));
  return text;
}

void simplify(std::string& text) {
  constexpr std::pair<std::string_view, std::string_view> twins[] = {
      {"\r\n", "\n"},          {"\r", "\n"},          {"\x1a", ""},
      {"\xef\xbb\xbf", ""},    {"\xe2\x80\x8b", ""},  {"\xc2\xa0", " "},
      {"\xe2\x80\xaf", " "},   {"\xe2\x88\x92", "-"}, {"\xe2\x98\x89", "sun"},
      {"\xe2\x8a\x99", "sun"}, {"\xe2\x81\xbb", "-"}, {"\xc2\xb9", "1"}};
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size();) {
    const auto starts_here = [&](const auto& twin) { return text.compare(at, twin.first.size(), twin.first) == 0; };
    const bool is_plain = (text[at] >= ' ' && text[at] <= '~') || text[at] == '\n';
    const auto* twin = is_plain ? std::end(twins) : std::find_if(std::begin(twins), std::end(twins), starts_here);
    if (twin == std::end(twins)) {
      text[kept++] = text[at++];
    } else {
      for (const char c : twin->second) text[kept++] = c;
      at += twin->first.size();
    }
  }
  text.resize(kept);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::string_view what, std::uintmax_t max_bytes) {
  const auto fail = [&](std::string_view cause) {
    return InputError(fmt::format("{}: cannot read the {}: {}.", path.string(), what, cause));
  };
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw fail(error.message() + ". Check the path");
  if (size > max_bytes) throw fail(fmt::format("it has {} bytes, and the limit is {}", size, max_bytes));
  std::ifstream file(path, std::ios::binary);
  std::string bytes(size, '\0');
  if (!file || !file.read(bytes.data(), static_cast<std::streamsize>(size))) throw fail(std::strerror(errno));
  return bytes;
}

std::string decode_text(std::string bytes, std::string_view origin) {
  if (bytes.size() >= 2) {
    const bool big_endian = bytes.compare(0, 2, "\xfe\xff") == 0 || bytes[0] == '\0';
    if (big_endian || bytes.compare(0, 2, "\xff\xfe") == 0 || bytes[1] == '\0') bytes = from_utf16(bytes, big_endian);
  }
  if (bytes.find('\0') != std::string::npos)
    throw InputError(fmt::format("{}: this is not a text file. Save it as UTF-8 text.", origin));
  if (!is_utf8(bytes)) bytes = from_latin1(bytes);
  simplify(bytes);
  return bytes;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && (text.front() == ' ' || text.front() == '\t')) text.remove_prefix(1);
  while (!text.empty() && (text.back() == ' ' || text.back() == '\t')) text.remove_suffix(1);
  return text;
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char& c : result)
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  return result;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string result(text.substr(0, longest));
  std::replace_if(
      result.begin(), result.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return text.size() > longest ? result + "..." : result;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  char plain[128];
  if (text.size() > sizeof plain) return std::nullopt;
  std::transform(text.begin(), text.end(), plain,
                 [](char c) { return c == ',' ? '.' : (c == 'D' || c == 'd' ? 'e' : c); });
  double value = 0;
  const auto [end, error] = std::from_chars(plain, plain + text.size(), value);
  if (error != std::errc() || end != plain + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

bool comma_is_ambiguous(std::string_view number) {
  if (!number.empty() && (number[0] == '-' || number[0] == '+')) number.remove_prefix(1);
  const std::size_t comma = number.find(',');
  return comma >= 1 && comma <= 3 && number[0] != '0' && number.size() == comma + 4 &&
         std::all_of(number.begin() + comma + 1, number.end(), is_digit);
}

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> older, old, row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older = old;
    old = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

std::string suggestion(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string wanted = lowercase(word.substr(0, 100));
  std::size_t least = 2 + wanted.size() / 3;
  std::string nearest;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = edit_distance(wanted, lowercase(candidate));
    if (distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest.empty() ? "" : fmt::format(" Did you mean '{}'?", nearest);
}

}  // namespace bettong::io
