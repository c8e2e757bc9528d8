// Keeps a second run out of a folder, also from another host. The holder locks a file in it, and rewrites that file
// each second, for file systems whose locks do not reach other hosts.
#pragma once

#include <filesystem>
#include <future>
#include <optional>
#include <thread>

namespace bettong::app {

class FolderLock {
 public:
  FolderLock() = default;
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  // Does nothing if the folder cannot be written to yet or is already held. Throws InputError if another run holds it.
  void acquire(const std::filesystem::path& folder);

  // Where the folder is now, if `folder` no longer names it. Throws RunError if it has been deleted.
  std::optional<std::filesystem::path> moved_from(const std::filesystem::path& folder) const;

 private:
  std::filesystem::path path_;
  int descriptor_ = -1, folder_descriptor_ = -1;
  std::promise<void> release_;
  std::thread heartbeat_;
};

}  // namespace bettong::app
