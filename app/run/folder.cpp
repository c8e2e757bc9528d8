#include "app/run/folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "app/run/checkpoint.hpp"
#include "app/run/ownership.hpp"
#include "core/error.hpp"
#include "io/snapshot/binary_file.hpp"

namespace bettong::app {

namespace fs = std::filesystem;

namespace {

void remove_unnamed(const fs::path& snapshot) {
  const fs::path unnamed = io::partial_name(snapshot);
  fs::remove_all(unnamed);
  fs::rename(snapshot, unnamed);
  fs::remove_all(unnamed);
}

}  // namespace

RunFolder RunFolder::default_for(const fs::path& case_path, bool existing) {
  const auto numbered = [&](int n) {
    return RunFolder(fs::path("output") / (case_path.stem().string() + (n > 1 ? fmt::format(".run{}", n) : "")));
  };
  int n = 1;
  while (numbered(n).holds_run()) ++n;
  return numbered(existing ? n - 1 : n);
}

fs::path RunFolder::snapshot(std::int64_t step) const { return path_ / fmt::format("plt{:05}", step); }

fs::path RunFolder::light_snapshot(std::int64_t step) const { return path_ / fmt::format("light{:05}", step); }

std::vector<std::int64_t> RunFolder::snapshot_steps() const { return steps_of("plt"); }

std::vector<fs::path> RunFolder::all_snapshots(std::int64_t from_step) const {
  std::vector<fs::path> paths;
  for (const std::int64_t step : steps_of("light"))
    if (step >= from_step) paths.push_back(light_snapshot(step));
  for (const std::int64_t step : snapshot_steps())
    if (step >= from_step) paths.push_back(snapshot(step));
  return paths;
}

std::vector<std::int64_t> RunFolder::steps_of(const std::string& prefix) const {
  std::vector<std::int64_t> steps;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
    const std::string name = entry.path().filename().string();
    const std::int64_t step = name.size() > prefix.size() ? std::strtoll(&name[prefix.size()], nullptr, 10) : 0;
    if (fmt::format("{}{:05}", prefix, step) == name) steps.push_back(step);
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
  const std::vector<std::int64_t> steps = snapshot_steps();
  return std::any_of(steps.begin(), steps.end(), [&](std::int64_t step) { return is_own_snapshot(snapshot(step)); }) ||
         (has_history && is_own_file(history())) || (fs::exists(summary(), ignored) && is_own_file(summary()));
}

std::vector<fs::path> RunFolder::mismatches() const {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored))
    if (entry.path().filename().string().rfind("mismatch-", 0) == 0 && entry.path().extension() == ".audit" &&
        is_own_file(entry.path()))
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

void RunFolder::refuse_foreign_files(bool replaces, bool has_own_slice) const {
  const auto refuse = [&](const fs::path& file, const char* reason) {
    throw InputError(
        fmt::format("{}: {}, and a run in this folder would replace it. Move it, or choose another folder "
                    "with --output.",
                    file.string(), reason));
  };
  constexpr const char *is_read = "the case reads this", *is_foreign = "Bettong did not write this";
  std::vector<fs::path> files = logs();
  files.insert(files.end(), {summary(), lineage(), audit_page(), slice(), stop_file()});
  for (const fs::path& file : files)
    if (input_within(file, inputs_)) refuse(file, is_read);
  for (const fs::path& own : all_snapshots()) {
    if (const auto input = replaces ? input_within(own, inputs_) : std::nullopt) refuse(*input, is_read);
    if (!is_own_snapshot(own)) refuse(own, is_foreign);
    if (const auto added = replaces ? added_to_snapshot(own) : std::nullopt) refuse(*added, is_foreign);
  }
  for (const fs::path& file : files)
    if (replaces && file != stop_file() && !is_own_file(file) && !(file == slice() && has_own_slice))
      refuse(file, is_foreign);
}

fs::path RunFolder::set_aside(const fs::path& file) {
  fs::path aside = free_name(file, "kept");
  fs::rename(file, aside);
  return aside;
}

void RunFolder::remove_run() const {
  for (const fs::path& own : all_snapshots()) remove_unnamed(own);
  for (const fs::path& file : logs()) fs::remove(file);
  fs::remove(lineage());
  for (const fs::path& file : mismatches()) fs::remove(file);
}

void RunFolder::remove_leftovers() const {
  for (const fs::path& file : {summary(), slice(), audit_page(), stop_file()}) fs::remove(file);
  for (const fs::directory_entry& entry : fs::directory_iterator(path_))
    if (const std::string name = entry.path().filename().string();
        (name.rfind(".plt", 0) == 0 || name.rfind(".light", 0) == 0) && entry.path().extension() == ".partial")
      fs::remove_all(entry.path());
}

void RunFolder::remove_snapshot(std::int64_t step) const { remove_unnamed(snapshot(step)); }

void RunFolder::keep_last(std::int64_t count) const {
  const std::vector<std::int64_t> steps = snapshot_steps();
  for (std::size_t n = 1; count > 0 && n + count < steps.size(); ++n) {
    const fs::path path = snapshot(steps[n]);
    if (is_own_snapshot(path) && !added_to_snapshot(path) && !input_within(path, inputs_) &&
        stored_edition(path).value_or(edition) >= stored_edition(snapshot(steps[n + 1])).value_or(edition))
      remove_snapshot(steps[n]);
  }
}

std::optional<fs::path> RunFolder::set_aside_from(std::int64_t step) const {
  const std::vector<fs::path> later = all_snapshots(step);
  if (later.empty()) return std::nullopt;
  fs::path aside;
  for (int n = 1; aside.empty() || !fs::create_directory(aside); ++n) aside = path_ / fmt::format("superseded-{}", n);
  std::vector<fs::path> copied = logs();
  copied.push_back(lineage());
  for (const fs::path& log : copied)
    if (fs::exists(log)) fs::copy_file(log, aside / log.filename());
  for (const fs::path& file : {summary(), slice(), audit_page()})
    if (fs::exists(file)) fs::rename(file, aside / file.filename());
  for (const fs::path& own : later) fs::rename(own, aside / own.filename());
  return aside;
}

}  // namespace bettong::app
