#include "app/run/step_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>

#include "app/run/ownership.hpp"
#include "io/snapshot/content_hash.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;

std::ptrdiff_t commas_in(const std::string& row) { return std::count(row.begin(), row.end(), ','); }

LogHash hash_of_rows(const std::vector<std::string>& rows) {
  LogHash hash;
  for (const std::string& row : rows) hash.add(row);
  return hash;
}

}  // namespace

void LogHash::add(std::string_view row) {
  constexpr std::string_view padding = ",nan";
  while (row.size() >= padding.size() && row.substr(row.size() - padding.size()) == padding)
    row.remove_suffix(padding.size());
  hash = io::hash_of_text(row, hash);
  ++rows;
}

std::optional<std::int64_t> step_of_row(std::string_view row) {
  std::int64_t step = 0;
  const auto [end, error] = std::from_chars(row.data(), row.data() + row.size(), step);
  if (error != std::errc() || end == row.data() + row.size() || *end != ',') return std::nullopt;
  return step;
}

std::vector<std::string> StepLog::rows_to_keep(const fs::path& path, const std::string& header, std::int64_t last_step,
                                               const Continuation& continuation) {
  const std::string name = path.filename().string();
  std::ifstream old(path);
  std::string first, padding;
  const auto read = [&](std::string& line) {
    if (!std::getline(old, line)) return false;
    if (!line.empty() && line.back() == '\r') line.pop_back();
    return true;
  };
  if (!read(first)) {
    if (continuation.expected && continuation.expected->rows > 0)
      damage_ = fmt::format("{} was missing or empty, so it has a gap up to step {}.", name, last_step);
    return {};
  }
  if (header.rfind(first + ",", 0) == 0) {  // this release has added columns
    for (const char c : header.substr(first.size())) padding += c == ',' ? ",nan" : "";
  } else if (!is_own_file(path)) {
    const fs::path aside = free_name(path, "damaged");
    fs::rename(path, aside);
    damage_ = fmt::format("{} was damaged or not the run's, so it has a gap up to step {}. It is kept as {}.", name,
                          last_step, aside.filename().string());
    return {};
  } else if (first != header) {
    const fs::path aside = free_name(path, fmt::format("until-{}", last_step));
    fs::rename(path, aside);
    notice_ = fmt::format("{} had other columns, so its rows stay in {}.", name, aside.string());
    return {};
  }

  std::vector<std::string> rows, lasting;
  bool is_sound = true, has_passed = false, ends_open = false;
  for (std::string row; read(row);) {
    const std::optional<std::int64_t> step = step_of_row(row);
    if (!step || commas_in(row) != commas_in(first)) {
      is_sound = is_sound && old.eof();  // a killed run leaves a part of a row
    } else if (continuation.lasts && !old.eof() && continuation.lasts(row)) {
      lasting.push_back(row + padding);
    } else if (*step > last_step) {
      has_passed = true;
    } else {
      is_sound = is_sound && !has_passed && (rows.empty() || *step_of_row(rows.back()) <= *step);
      rows.push_back(row + padding);
      ends_open = old.eof();
    }
  }
  const bool is_as_expected = continuation.expected && hash_of_rows(rows) == *continuation.expected;
  if (ends_open && !is_as_expected) {  // its last number may be cut short
    rows.pop_back();
    is_sound = false;
  }
  if (!is_sound || (continuation.expected && !is_as_expected)) {
    const fs::path aside = free_name(path, "damaged");
    fs::copy_file(path, aside);
    damage_ = fmt::format(
        "{} is damaged: up to step {} it is not what the run wrote, so it has a gap or a wrong row. The file as it was "
        "found is kept as {}.",
        name, last_step, aside.filename().string());
  }
  rows.insert(rows.end(), lasting.begin(), lasting.end());
  std::stable_sort(rows.begin(), rows.end(),
                   [](const std::string& a, const std::string& b) { return *step_of_row(a) < *step_of_row(b); });
  return rows;
}

StepLog::StepLog(const fs::path& path, const std::string& header, std::int64_t last_step,
                 const Continuation& continuation) {
  const std::vector<std::string> rows = rows_to_keep(path, header, last_step, continuation);
  std::string text = header + "\n";
  for (const std::string& row : rows) text += row + "\n";
  hashes_[last_step] = hash_of_rows(rows);
  io::replace_file(path, text);
  file_.emplace(path, io::BinaryFile::Mode::write);
  size_ = text.size();
}

void StepLog::append(std::int64_t step, const std::string& rest_of_row) {
  const std::string row = std::to_string(step) + "," + rest_of_row;
  file_->write(size_, row + "\n");
  size_ += row.size() + 1;
  hashes_.try_emplace(step, LogHash(hashes_.rbegin()->second)).first->second.add(row);
}

LogHash StepLog::hash_up_to(std::int64_t step) {
  if (const auto later = hashes_.upper_bound(step); later != hashes_.begin())
    hashes_.erase(hashes_.begin(), std::prev(later));
  return hashes_.begin()->second;
}

}  // namespace bettong::app
