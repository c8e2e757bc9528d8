#include "io/snapshot/binary_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

#include "core/error.hpp"

namespace bettong::io {

BinaryFile::BinaryFile(std::filesystem::path path, Mode mode)
    : path_(std::move(path)),
      mode_(mode),
      descriptor_(open(path_.c_str(), mode == Mode::read ? O_RDONLY | O_NONBLOCK : O_WRONLY | O_CREAT, 0666)) {
  if (descriptor_ < 0) fail(std::strerror(errno));
}

BinaryFile::~BinaryFile() { close(descriptor_); }

void BinaryFile::fail(const std::string& cause) const {
  if (mode_ == Mode::read) throw InputError(fmt::format("{}: cannot read: {}.", path_.string(), cause));
  throw RunError(fmt::format("{}: cannot write: {}.", path_.string(), cause));
}

std::uint64_t BinaryFile::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail(std::strerror(errno));
  return status.st_size;
}

std::string BinaryFile::read(std::uint64_t offset, std::uint64_t count) const {
  const std::uint64_t available = size();
  if (offset > available || count > available - offset)
    fail(fmt::format("it is truncated: it has {} bytes, and {} are needed from byte {} on", available, count, offset));
  std::string bytes(count, '\0');
  for (std::uint64_t done = 0; done < count;) {
    const ssize_t got = pread(descriptor_, &bytes[done], count - done, static_cast<off_t>(offset + done));
    if (got <= 0 && (got == 0 || errno != EINTR)) fail(got == 0 ? "it shrank while it was read" : std::strerror(errno));
    done += std::max<ssize_t>(got, 0);
  }
  return bytes;
}

void BinaryFile::write(std::uint64_t offset, std::string_view bytes) const {
  for (std::uint64_t done = 0; done < bytes.size();) {
    const ssize_t put = pwrite(descriptor_, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (put < 0 && errno != EINTR) fail(std::strerror(errno));
    done += std::max<ssize_t>(put, 0);
  }
}

// Some file systems cannot sync, and say so with EINVAL.
void BinaryFile::sync() const {
  if (fsync(descriptor_) != 0 && errno != EINVAL)
    throw RunError(fmt::format("{}: cannot write: {}.", path_.string(), std::strerror(errno)));
}

void BinaryFile::forget_cache() const { posix_fadvise(descriptor_, 0, 0, POSIX_FADV_DONTNEED); }

void sync_folder(const std::filesystem::path& path) {
  BinaryFile(path.empty() ? "." : path, BinaryFile::Mode::read).sync();
}

std::filesystem::path partial_name(const std::filesystem::path& path) {
  return path.parent_path() / ("." + path.filename().string() + ".partial");
}

void replace_file(const std::filesystem::path& path, std::string_view bytes) {
  const std::filesystem::path partial = partial_name(path);
  std::filesystem::remove(partial);
  const BinaryFile file(partial, BinaryFile::Mode::write);
  file.write(0, bytes);
  file.sync();
  std::filesystem::rename(partial, path);
}

}  // namespace bettong::io
