// A CSV file whose rows start with a step number, and which a restart continues with no gap or repeat.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "io/snapshot/binary_file.hpp"

namespace bettong::app {

class StepLog {
 public:
  // Keeps the whole rows of an existing file up to and including `last_step`.
  StepLog(const std::filesystem::path& path, const std::string& header, std::int64_t last_step);

  void append(std::int64_t step, const std::string& rest_of_row);
  void sync() const { file_->sync(); }

 private:
  std::optional<io::BinaryFile> file_;
  std::uint64_t size_ = 0;
};

}  // namespace bettong::app
