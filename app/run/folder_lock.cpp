#include "app/run/folder_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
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
  unlink(path_.c_str());
  close(descriptor_);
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
  for (int tenths = 0; !try_lock(path_, descriptor_); ++tenths) {
    if (tenths == tenths_of_patience) throw refusal();
    std::this_thread::sleep_for(100ms);
  }
  if (descriptor_ < 0) return;
  if (beats_elsewhere(path_, host)) {
    close(std::exchange(descriptor_, -1));
    throw refusal();
  }
  heartbeat_ = std::thread([descriptor = descriptor_, host, released = release_.get_future()] {
    std::int64_t beat = 0;
    do {
      const std::string line = fmt::format("{} {} {}\n", host, getpid(), ++beat);
      if (pwrite(descriptor, line.data(), line.size(), 0) > 0) fdatasync(descriptor);
    } while (released.wait_for(1s) == std::future_status::timeout);
  });
}

}  // namespace bettong::app
