// Reads and writes at given offsets, with errors that name the file and the cause.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace bettong::io {

class BinaryFile {
 public:
  // Writing creates the file if needed and keeps what other ranks have written.
  enum class Mode { read, write };

  // Failures throw InputError when reading and RunError when writing.
  BinaryFile(std::filesystem::path path, Mode mode);
  BinaryFile(const BinaryFile&) = delete;
  BinaryFile& operator=(const BinaryFile&) = delete;
  ~BinaryFile();

  const std::filesystem::path& path() const { return path_; }
  std::uint64_t size() const;

  // Checks the range before it allocates.
  std::string read(std::uint64_t offset, std::uint64_t count) const;

  void write(std::uint64_t offset, std::string_view bytes) const;

  // Returns once the data is on the disk.
  void sync() const;

  // After sync, so that the next read comes from the disk.
  void forget_cache() const;

 private:
  [[noreturn]] void fail(const std::string& cause) const;

  std::filesystem::path path_;
  Mode mode_;
  int descriptor_;
};

void sync_folder(const std::filesystem::path& path);

// The hidden name under which something is written until it is whole.
std::filesystem::path partial_name(const std::filesystem::path& path);

// Replaces a file all at once, or not at all.
void replace_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace bettong::io
