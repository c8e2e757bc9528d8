// Walks through a text file of a plotfile. Whatever is not as expected throws an InputError that names the file.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <filesystem>
#include <string>

#include "core/box.hpp"
#include "core/error.hpp"
#include "io/snapshot/binary_file.hpp"

namespace bettong::io {

class HeaderCursor {
 public:
  HeaderCursor(std::string text, std::string origin) : text_(std::move(text)), origin_(std::move(origin)) {}

  // Unless `whole`, only as far as the lists of boxes can begin.
  explicit HeaderCursor(const std::filesystem::path& path, bool whole = true) : origin_(path.string()) {
    const BinaryFile file(path, BinaryFile::Mode::read);
    if (whole && file.size() > (std::uint64_t{2} << 30)) fail("it is too large for a header");
    text_ = file.read(0, whole ? file.size() : std::min<std::uint64_t>(file.size(), 1 << 16));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(origin_ + ": not a plotfile that can be read: " + cause + ".");
  }

  // Brackets and commas separate words, as white space does.
  std::string_view word(const std::string& what) {
    constexpr const char* separators = " \t\r\n(),";
    const std::size_t start = text_.find_first_not_of(separators, at_);
    if (start == std::string::npos) fail("it ends before " + what);
    at_ = std::min(text_.find_first_of(separators, start), text_.size());
    return std::string_view(text_).substr(start, at_ - start);
  }

  // The whole of the next line.
  std::string line(const std::string& what) {
    const std::size_t end_of_this = text_.find('\n', at_);
    if (end_of_this == std::string::npos || end_of_this + 1 == text_.size()) fail("it ends before " + what);
    at_ = std::min(text_.find_first_of("\r\n", end_of_this + 1), text_.size());
    return text_.substr(end_of_this + 1, at_ - end_of_this - 1);
  }

  template <class T>
  T number(const std::string& what, T least, T most) {
    const std::string_view text = word(what);
    T value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || !(value >= least && value <= most))
      fail(what + " is '" + std::string(text.substr(0, 30)) + "'");
    return value;
  }

  double real(const std::string& what) { return number(what, -1e308, 1e308); }

  // The number of things that the file goes on to list, so it cannot exceed its size.
  int count(const std::string& what, int least = 0) {
    return number(what, least, static_cast<int>(std::min<std::size_t>(text_.size(), 1 << 30)));
  }

  Int3 index(const std::string& what) {
    Int3 result;
    for (int axis = 0; axis < 3; ++axis) result[axis] = number(what, -(1 << 29), (1 << 30) - 1);
    return result;
  }

  Box box() {
    const Int3 begin = index("a box's corner");
    const Box result{begin, index("a box's corner") + all_axes(1)};
    if (index("a box's centring") != Int3{}) fail("its values do not lie at cell centres");
    if (result.empty()) fail("a box is empty");
    return result;
  }

  // Moves to the last place where this text stands.
  void seek_last(const std::string& text) {
    at_ = text_.rfind(text);
    if (at_ == std::string::npos) fail("it lacks '" + text + "'");
  }

 private:
  std::string text_;
  std::string origin_;
  std::size_t at_ = 0;
};

}  // namespace bettong::io
