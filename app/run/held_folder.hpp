// A run's hold on its folder: it locks it, clears it for the run, and follows it if it is renamed.
#pragma once

#include "app/run/console.hpp"
#include "app/run/folder.hpp"
#include "app/run/folder_lock.hpp"

namespace bettong::app {

// Members are collective unless they say otherwise.
class HeldFolder {
 public:
  HeldFolder(RunFolder folder, const Communicator& ranks, Console& console);

  const RunFolder& folder() const { return folder_; }
  void protect(std::vector<std::filesystem::path> inputs) { folder_.protect(std::move(inputs)); }

  // Empty if there is no snapshot yet, so that one job script can both start and continue a run.
  std::filesystem::path latest_whole_snapshot();
  bool has_written(const std::filesystem::path& snapshot) const;

  // For a run that begins at this step, from `source` unless that is empty. Returns whether it continues the folder's
  // own run. Throws InputError before it changes anything.
  bool prepare(const std::filesystem::path& source, std::int64_t step, bool overwrites);

  // Returns whether the folder has another name now. Throws RunError if it is gone.
  bool follow();

  // Runs collective work that writes to the folder, and again if the folder was renamed meanwhile.
  void write(const std::function<void()>& work);

  // Where it is now. Not collective; only the root's counts.
  std::filesystem::path stop_file() const;

  // Sets aside what is there, unless Bettong wrote it. For the root alone.
  void make_room_for(const std::filesystem::path& file);

 private:
  RunFolder folder_;
  FolderLock lock_;
  const Communicator& ranks_;
  Console& console_;
};

}  // namespace bettong::app
