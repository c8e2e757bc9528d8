// The folder that a run writes to. Nothing in it is deleted unasked. For the root rank only.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

namespace bettong::app {

class RunFolder {
 public:
  explicit RunFolder(std::filesystem::path path) : path_(std::move(path)) {}

  // output/NAME, output/NAME-2, ...: the first that holds no run, or the last that does.
  static RunFolder default_for(const std::filesystem::path& case_path, bool existing);

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path snapshot(std::int64_t step) const;
  std::filesystem::path history() const { return path_ / "history.csv"; }
  std::filesystem::path summary() const { return path_ / "summary.json"; }
  std::filesystem::path slice() const { return path_ / "slice.png"; }

  // In rising order.
  std::vector<std::int64_t> snapshot_steps() const;
  bool holds_run() const;

  // Throws InputError if the folder cannot be made or written to.
  void create() const;

  // Removes the files of a run, and no others.
  void remove_run() const;

  // Before a restart: moves snapshots from this step on, and a copy of the history, to superseded-N.
  // Returns that folder if there were any.
  std::optional<std::filesystem::path> set_aside_from(std::int64_t step) const;

 private:
  std::filesystem::path path_;
};

}  // namespace bettong::app
