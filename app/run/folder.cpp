#include "app/run/folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "core/error.hpp"
#include "io/snapshot/binary_file.hpp"

namespace bettong::app {

namespace fs = std::filesystem;

RunFolder RunFolder::default_for(const fs::path& case_path, bool existing) {
  const auto numbered = [&](int n) {
    return RunFolder(fs::path("output") / (case_path.stem().string() + (n > 1 ? fmt::format(".run{}", n) : "")));
  };
  int n = 1;
  while (numbered(n).holds_run()) ++n;
  return numbered(existing ? n - 1 : n);
}

fs::path RunFolder::snapshot(std::int64_t step) const { return path_ / fmt::format("plt{:05}", step); }

std::vector<std::int64_t> RunFolder::snapshot_steps() const {
  std::vector<std::int64_t> steps;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
    const std::string name = entry.path().filename().string();
    const std::int64_t step = name.size() > 3 ? std::strtoll(name.c_str() + 3, nullptr, 10) : 0;
    if (snapshot(step).filename() == name) steps.push_back(step);
  }
  std::sort(steps.begin(), steps.end());
  return steps;
}

bool RunFolder::holds_run() const {
  std::error_code ignored;
  // A run that was killed before its first snapshot leaves at most a header and one row.
  std::ifstream rows(history());
  std::string row;
  const bool has_history = std::getline(rows, row) && std::getline(rows, row) && std::getline(rows, row);
  return !snapshot_steps().empty() || has_history || fs::exists(summary(), ignored);
}

std::vector<fs::path> RunFolder::mismatches() const {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored))
    if (entry.path().filename().string().rfind("mismatch-", 0) == 0 && entry.path().extension() == ".audit")
      files.push_back(entry.path());
  std::sort(files.begin(), files.end());
  return files;
}

void RunFolder::create() const {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error || access(path_.c_str(), W_OK) != 0)
    throw InputError(fmt::format("{}: cannot write to this folder: {}. Choose another with --output.", path_.string(),
                                 error ? error.message() : std::strerror(errno)));
}

void RunFolder::remove_run() const {
  for (const std::int64_t step : snapshot_steps()) remove_snapshot(step);
  for (const fs::path& file : {history(), sinks(), digests(), audit_log()}) fs::remove(file);
  for (const fs::path& file : mismatches()) fs::remove(file);
}

void RunFolder::remove_leftovers() const {
  for (const fs::path& file : {summary(), slice(), audit_page(), stop_file()}) fs::remove(file);
  for (const fs::directory_entry& entry : fs::directory_iterator(path_))
    if (entry.path().filename().string().rfind(".plt", 0) == 0 && entry.path().extension() == ".partial")
      fs::remove_all(entry.path());
}

void RunFolder::remove_snapshot(std::int64_t step) const {
  const fs::path unnamed = io::partial_name(snapshot(step));
  fs::remove_all(unnamed);
  fs::rename(snapshot(step), unnamed);
  fs::remove_all(unnamed);
}

void RunFolder::keep_last(std::int64_t count) const {
  const std::vector<std::int64_t> steps = snapshot_steps();
  for (std::size_t n = 1; count > 0 && n + count < steps.size(); ++n) remove_snapshot(steps[n]);
}

std::optional<fs::path> RunFolder::set_aside_from(std::int64_t step) const {
  const std::vector<std::int64_t> steps = snapshot_steps();
  if (steps.empty() || steps.back() < step) return std::nullopt;
  fs::path aside;
  for (int n = 1; aside.empty() || !fs::create_directory(aside); ++n) aside = path_ / fmt::format("superseded-{}", n);
  for (const fs::path& log : {history(), sinks(), digests(), audit_log()})
    if (fs::exists(log)) fs::copy_file(log, aside / log.filename());
  for (const fs::path& file : {summary(), slice(), audit_page()})
    if (fs::exists(file)) fs::rename(file, aside / file.filename());
  for (const std::int64_t later : steps)
    if (later >= step) fs::rename(snapshot(later), aside / snapshot(later).filename());
  return aside;
}

}  // namespace bettong::app
