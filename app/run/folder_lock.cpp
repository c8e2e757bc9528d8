#include "app/run/folder_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
#include <sstream>
#include <utility>

#include "core/error.hpp"
#include "gpu/runtime/mpi_ranks.hpp"

namespace bettong::app {

namespace {

using namespace std::chrono_literals;

// For the ranks of a run that was just killed to go, and for a holder on another host to show itself.
constexpr int tenths_of_patience = 50;

// Opening it anew makes a client of NFS ask the server.
std::string holder_in(const std::filesystem::path& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

// The last holder removes the file, so a lock counts only on the one that still has the name.
bool try_lock(const std::filesystem::path& path, int& descriptor) {
  descriptor = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0) return true;
  const bool is_free = flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
  struct stat held {
  }, named{};
  if (is_free && fstat(descriptor, &held) == 0 && stat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino)
    return true;
  close(std::exchange(descriptor, -1));
  return false;
}

bool beats_elsewhere(const std::filesystem::path& path, const std::string& host) {
  const std::string first = holder_in(path);
  for (int tenths = 0; tenths < tenths_of_patience && !first.empty() && first.rfind(host + " ", 0) != 0; ++tenths) {
    std::this_thread::sleep_for(100ms);
    if (holder_in(path) != first) return true;
  }
  return false;
}

}  // namespace

FolderLock::~FolderLock() {
  if (descriptor_ < 0) return;
  release_.set_value();
  heartbeat_.join();
  unlinkat(folder_descriptor_, path_.filename().c_str(), 0);
  close(descriptor_);
  close(folder_descriptor_);
}

std::optional<std::filesystem::path> FolderLock::moved_from(const std::filesystem::path& folder) const {
  struct stat held {};
  struct stat named {};
  if (fstat(folder_descriptor_, &held) != 0) return std::nullopt;
  const auto is_named_by = [&](const std::filesystem::path& path) {
    return stat(path.c_str(), &named) == 0 && held.st_dev == named.st_dev && held.st_ino == named.st_ino;
  };
  if (is_named_by(folder)) return std::nullopt;
  std::error_code ignored;
  std::filesystem::path now =
      std::filesystem::read_symlink(fmt::format("/proc/self/fd/{}", folder_descriptor_), ignored);
  if (!is_named_by(now))
    throw RunError(folder.string() +
                   ": the run's folder has been deleted, or moved where the run cannot follow it. Continue from its "
                   "last snapshot with --restart latest.");
  return now;
}

void FolderLock::acquire(const std::filesystem::path& folder) {
  if (descriptor_ >= 0) return;
  path_ = folder / ".lock";
  const std::string host = gpu::MpiRanks::host_name();
  const auto refusal = [&] {
    const std::string holder = holder_in(path_);
    return InputError(
        fmt::format("{}: another run is writing to this folder, on {}. Wait for it, or choose another with --output.",
                    folder.string(), holder.substr(0, holder.find(' '))));
  };
  std::string name;
  std::int64_t process = 0;
  if (const std::string holder = holder_in(path_); !holder.empty() && !(std::istringstream(holder) >> name >> process))
    throw InputError(path_.string() +
                     ": Bettong did not write this, and a run in this folder would replace it. Move "
                     "it, or choose another folder with --output.");
  for (int tenths = 0; !try_lock(path_, descriptor_); ++tenths) {
    if (tenths == tenths_of_patience) throw refusal();
    std::this_thread::sleep_for(100ms);
  }
  if (descriptor_ < 0) return;
  if (beats_elsewhere(path_, host)) {
    close(std::exchange(descriptor_, -1));
    throw refusal();
  }
  folder_descriptor_ = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  heartbeat_ = std::thread([descriptor = descriptor_, host, released = release_.get_future()] {
    std::int64_t beat = 0;
    do {
      const std::string line = fmt::format("{} {} {}\n", host, getpid(), ++beat);
      if (pwrite(descriptor, line.data(), line.size(), 0) > 0) fdatasync(descriptor);
    } while (released.wait_for(1s) == std::future_status::timeout);
  });
}

}  // namespace bettong::app
