// All that it takes to repeat a run: each case that it had, and from which step. docs/snapshots.md has the format.
#pragma once

#include <optional>

#include "app/run/case.hpp"
#include "app/run/step_log.hpp"

namespace bettong::app {

constexpr const char* lineage_name = "lineage.json";

struct InputFile {
  std::string key, path, hash;  // see io::hash_of_contents
};

// The steps that a run took under one case and one edition.
struct Leg {
  // `unrecorded` stands for all steps before a snapshot with no lineage, and has that snapshot's case.
  enum class Kind { start, restart, resample, unrecorded };

  Kind kind = Kind::start;
  std::int64_t step = 0;  // the last before it
  int edition = 0;
  std::string digest;    // of the snapshot that it began from, if any
  std::string the_case;  // resolved
  std::vector<InputFile> inputs{};
  std::vector<std::string> set_keys{};  // that had their values from --set
  std::string commit{};

  // Whether both give the same bits, for the same reason.
  bool agrees_with(const Leg& other) const;
};

// What went wrong. It stays on record when a restart goes back before it.
struct Incident {
  enum class Kind { failure, mismatch, damaged_log };

  Kind kind;
  std::int64_t step;
  std::string text;
};

struct KnownDigest {
  std::int64_t step;
  std::size_t legs;  // that had begun
  std::string digest;
};

struct Lineage {
  std::vector<Leg> legs;
  std::vector<Incident> incidents;

  // These two are of a snapshot alone.
  LogHashes logs;
  std::map<std::string, std::string> earlier_tables;  // the bytes of those that only earlier legs read, by hash

  // These are of a folder or an archive alone.
  std::int64_t first_step = 0;  // of the snapshots that were written to it
  std::vector<KnownDigest> digests;
  std::map<std::string, std::string> file_hashes;  // of the files that a run ends with, by name
  std::string failure;                             // why the last run in it ended, if it failed

  // Whether it is the other, perhaps with more legs.
  bool continues(const Lineage& earlier) const;

  // Whether both have the same first leg.
  bool shares_start_with(const Lineage& other) const;

  // Adds the incidents that it lacks.
  void learn_from(const Lineage& other);

  std::int64_t count(Incident::Kind kind) const;

  std::string text() const;

  // Of a snapshot, by name.
  std::map<std::string, std::string> files() const;
};

// Of a snapshot or of a run's folder. Nothing if it has none. Throws InputError if it is damaged. Not collective.
std::optional<Lineage> read_lineage(const std::filesystem::path& folder);

// The same, with nothing for a damaged one too.
std::optional<Lineage> lineage_if_whole(const std::filesystem::path& folder);

// That of a snapshot whose checksums hold. One that has none gets an unrecorded leg. Not collective.
Lineage lineage_of_snapshot(const std::filesystem::path& snapshot);

// A leg under this program, with the hashes of the files that it reads. Collective.
Leg leg_of(Leg::Kind kind, const Case& the_case, const Communicator& ranks);

// Adds a leg that begins from this snapshot, and keeps the tables that only the snapshot had. Not collective.
void add_leg(Lineage& lineage, Leg leg, const std::filesystem::path& snapshot);

// Under which a snapshot carries one of `earlier_tables`.
inline std::string earlier_table_name(const std::string& hash) { return "table-" + hash; }

// What a restart changed: a line for each key, and for each file with other contents.
std::vector<std::string> changes_between(const Leg& before, const Leg& after);

}  // namespace bettong::app
