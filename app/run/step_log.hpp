// A CSV file whose rows start with a step number, and which a restart continues with no gap or repeat.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/snapshot/binary_file.hpp"

namespace bettong::app {

// Of the rows of a log up to some step.
struct LogHash {
  std::int64_t rows = 0;
  std::uint64_t hash = 0;

  // Columns of "nan" at its end do not count, since a later release may add them.
  void add(std::string_view row);

  bool operator==(const LogHash& other) const { return rows == other.rows && hash == other.hash; }
};

using LogHashes = std::map<std::string, LogHash>;  // by the name of the file

// Nothing if the row does not start with a step.
std::optional<std::int64_t> step_of_row(std::string_view row);

class StepLog {
 public:
  struct Continuation {
    std::optional<LogHash> expected;                  // of the rows up to the step
    std::function<bool(std::string_view row)> lasts;  // whether a later row stays too
  };

  // Keeps the whole rows of an existing file up to and including `last_step`. Of a damaged file it keeps a copy.
  StepLog(const std::filesystem::path& path, const std::string& header, std::int64_t last_step,
          const Continuation& continuation = {});

  void append(std::int64_t step, const std::string& rest_of_row);
  void sync() const { file_->sync(); }

  // It then forgets earlier steps.
  LogHash hash_up_to(std::int64_t step);

  // What to tell the user of the file as it was found, or nothing.
  const std::string& damage() const { return damage_; }
  const std::string& notice() const { return notice_; }

 private:
  std::vector<std::string> rows_to_keep(const std::filesystem::path& path, const std::string& header,
                                        std::int64_t last_step, const Continuation& continuation);

  std::optional<io::BinaryFile> file_;
  std::uint64_t size_ = 0;
  std::map<std::int64_t, LogHash> hashes_;  // after each step with rows
  std::string damage_, notice_;
};

}  // namespace bettong::app
