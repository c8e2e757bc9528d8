// Keeps a run's lineage up to date, in its snapshots and in its folder.
#pragma once

#include "app/run/folder.hpp"
#include "app/run/lineage.hpp"
#include "app/run/warnings.hpp"

namespace bettong::app {

class RunRecord {
 public:
  // For a start, or a restart from a snapshot whose checksums hold. Collective; all else is for the root alone.
  RunRecord(const Case& the_case, const std::filesystem::path& snapshot, const std::vector<std::string>& overrides,
            const Communicator& ranks);

  // What the restart has changed: a line each, and warnings. The second are on all ranks.
  const std::vector<std::string>& changes() const { return changes_; }
  const Warnings& lost_settings() const { return lost_settings_; }
  const std::vector<std::string>& lost_options() const { return lost_options_; }  // that do not bear on the physics

  // The hashes that the snapshot has for the logs of its folder.
  const LogHashes& stored_logs() const { return stored_logs_; }

  // The run continues the folder's, or is the first in it, from this step.
  void begin_in(const RunFolder& folder, bool continues, std::int64_t step);

  std::map<std::string, std::string> snapshot_files(LogHashes logs) const;

  // These rewrite the folder's lineage.
  void note_snapshot(const RunFolder& folder, std::int64_t step);
  void note(const RunFolder& folder, Incident incident);
  void note_end(const RunFolder& folder, bool has_slice);

  std::int64_t mismatches() const { return lineage_.count(Incident::Kind::mismatch); }

 private:
  void continue_from(const std::filesystem::path& snapshot, Leg leg);
  void write(const RunFolder& folder) const;

  Lineage lineage_;
  LogHashes stored_logs_;
  std::vector<std::string> changes_, lost_options_;
  Warnings lost_settings_;
};

// Of a file that a run ends with, as Lineage::file_hashes has it. That of a summary ignores its spacing.
std::string hash_of_last_file(const std::filesystem::path& path);

// Whether the folder's slice.png, if there is one, is that of its run.
bool has_own_slice(const RunFolder& folder);

}  // namespace bettong::app
