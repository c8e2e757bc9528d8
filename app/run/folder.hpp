// The folder that a run writes to. Nothing in it is deleted unasked. For the root rank only.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "core/communicator.hpp"

namespace bettong::app {

class RunFolder {
 public:
  explicit RunFolder(std::filesystem::path path) : path_(std::move(path)) {}

  // output/NAME, output/NAME.run2, ...: the first that holds no run, or the last that does.
  static RunFolder default_for(const std::filesystem::path& case_path, bool existing);

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path snapshot(std::int64_t step) const;
  std::filesystem::path light_snapshot(std::int64_t step) const;
  std::filesystem::path history() const { return path_ / "history.csv"; }
  std::filesystem::path sinks() const { return path_ / "sinks.csv"; }
  std::filesystem::path digests() const { return path_ / "digests.csv"; }
  std::filesystem::path events() const { return path_ / "events.csv"; }
  std::filesystem::path lineage() const { return path_ / "lineage.json"; }
  std::filesystem::path audit_log() const { return path_ / "audit.csv"; }
  std::filesystem::path audit_page() const { return path_ / "audit.html"; }
  std::filesystem::path mismatch(std::int64_t step) const {
    return path_ / ("mismatch-" + std::to_string(step) + ".audit");
  }
  std::filesystem::path stop_file() const { return path_ / "STOP"; }
  std::filesystem::path summary() const { return path_ / "summary.json"; }
  std::filesystem::path slice() const { return path_ / "slice.png"; }

  std::vector<std::filesystem::path> logs() const { return {history(), sinks(), events(), digests(), audit_log()}; }

  // The case's own file, and those that it names. They are never deleted or replaced.
  void protect(std::vector<std::filesystem::path> inputs) { inputs_ = std::move(inputs); }

  // After the folder was renamed.
  void move_to(std::filesystem::path path) { path_ = std::move(path); }

  // In rising order.
  std::vector<std::int64_t> snapshot_steps() const;
  std::vector<std::int64_t> snapshot_steps(const Communicator& ranks) const {  // the root's, on every rank
    return ranks.gather(ranks.is_root() ? snapshot_steps() : std::vector<std::int64_t>{});
  }
  std::vector<std::filesystem::path> all_snapshots(std::int64_t from_step = 0) const;  // the light ones too
  bool holds_run() const;
  std::vector<std::filesystem::path> mismatches() const;

  // Throws InputError if the folder cannot be made or written to.
  void create() const;

  // Throws InputError, naming the file, if a run here would take the place of one that is not Bettong's, or that the
  // case reads. `has_own_slice` says whether slice.png is. A run that `replaces` the folder's also deletes its
  // snapshots.
  void refuse_foreign_files(bool replaces, bool has_own_slice) const;

  // Renames a file that is in the way of the run's own, and returns its new name.
  static std::filesystem::path set_aside(const std::filesystem::path& file);

  // Removes the files of a run, and no others.
  void remove_run() const;

  // Removes what described the end of an earlier part of the run, and snapshots that were never finished.
  void remove_leftovers() const;

  // It loses its name first, so that no part of a snapshot is ever left under one.
  void remove_snapshot(std::int64_t step) const;

  // Removes all but the first snapshot and the newest `count`. Zero keeps all. It spares the last of an edition, and
  // one that the case reads or that holds a file of the user's.
  void keep_last(std::int64_t count) const;

  // Before a restart: moves snapshots from this step on, and copies of the logs, to superseded-N.
  // Returns that folder if there were any.
  std::optional<std::filesystem::path> set_aside_from(std::int64_t step) const;

 private:
  std::vector<std::int64_t> steps_of(const std::string& prefix) const;

  std::filesystem::path path_;
  std::vector<std::filesystem::path> inputs_;
};

}  // namespace bettong::app
