#include "app/run_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "core/error.hpp"

namespace bettong::app {

namespace fs = std::filesystem;

RunFolder RunFolder::default_for(const fs::path& case_path, bool existing) {
  const auto numbered = [&](int n) {
    return RunFolder(fs::path("output") / (case_path.stem().string() + (n > 1 ? fmt::format("-{}", n) : "")));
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
  return !snapshot_steps().empty() || fs::exists(history(), ignored) || fs::exists(summary(), ignored);
}

void RunFolder::create() const {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error || access(path_.c_str(), W_OK) != 0)
    throw InputError(fmt::format("{}: cannot write to this folder: {}. Choose another with --output.", path_.string(),
                                 error ? error.message() : std::strerror(errno)));
}

void RunFolder::remove_run() const {
  for (const std::int64_t step : snapshot_steps()) fs::remove_all(snapshot(step));
  for (const fs::path& file : {history(), summary(), slice()}) fs::remove(file);
}

std::optional<fs::path> RunFolder::set_aside_from(std::int64_t step) const {
  const std::vector<std::int64_t> steps = snapshot_steps();
  if (steps.empty() || steps.back() < step) return std::nullopt;
  fs::path aside;
  for (int n = 1; aside.empty() || !fs::create_directory(aside); ++n) aside = path_ / fmt::format("superseded-{}", n);
  if (fs::exists(history())) fs::copy_file(history(), aside / history().filename());
  for (const fs::path& file : {summary(), slice()})
    if (fs::exists(file)) fs::rename(file, aside / file.filename());
  for (const std::int64_t later : steps)
    if (later >= step) fs::rename(snapshot(later), aside / snapshot(later).filename());
  return aside;
}

}  // namespace bettong::app
