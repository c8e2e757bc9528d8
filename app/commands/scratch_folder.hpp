// A folder for a command's own passing files, which goes when the object does.
#pragma once

#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "core/error.hpp"
#include "gpu/runtime/mpi_ranks.hpp"

namespace bettong::app {

class ScratchFolder {
 public:
  // In TMPDIR.
  ScratchFolder() : path_(make_in(std::filesystem::temp_directory_path())), removes_(true) {}

  // Collective. It lies in the working folder if the ranks are on several nodes.
  explicit ScratchFolder(const gpu::MpiRanks& ranks) : removes_(ranks.is_root()) {
    std::string name;
    ranks.on_root([&] {
      const bool is_one_node = ranks.ranks_on_node() == ranks.size();
      name = make_in(is_one_node ? std::filesystem::temp_directory_path() : std::filesystem::current_path());
    });
    path_ = ranks.gather_bytes(name);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    if (std::error_code ignored; removes_) std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

 private:
  static std::string make_in(const std::filesystem::path& parent) {
    std::string name = parent / "bettong-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
      throw InputError(name + ": cannot make this folder: " + std::strerror(errno) + ". Name another in TMPDIR.");
    return name;
  }

  std::filesystem::path path_;
  bool removes_;
};

}  // namespace bettong::app
