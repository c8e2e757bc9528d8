// Finds the files that a run once read, by their hashes.
#pragma once

#include "app/run/folder.hpp"
#include "app/run/lineage.hpp"

namespace bettong::app {

// Where an archive holds one, from its top.
std::filesystem::path archived_path(const InputFile& input);

class RunInputs {
 public:
  RunInputs(RunFolder folder, const Communicator& ranks) : folder_(std::move(folder)), ranks_(ranks) {}

  // Looks in an archive's inputs, in the snapshots, where the run found it, and beside the run. Collective.
  std::optional<std::filesystem::path> find(const InputFile& input);

 private:
  std::vector<std::filesystem::path> candidates(const InputFile& input) const;

  RunFolder folder_;
  const Communicator& ranks_;
  std::map<std::string, std::filesystem::path> found_;  // by hash
};

}  // namespace bettong::app
