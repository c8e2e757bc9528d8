// A simulation as a snapshot, and back. Collective.
#pragma once

#include "app/run/simulation.hpp"
#include "io/snapshot/plotfile.hpp"

namespace bettong::app {

// The newest. A snapshot takes the oldest that holds it: sinks need 2, a magnetic field 3, and ideal gas 4.
constexpr int snapshot_format = 4;

void save_snapshot(const std::filesystem::path& path, Simulation& simulation);

// The case may differ from the snapshot's in all but its domain, its scalars and whether it is isothermal. It may add
// a field.
// Throws InputError if the snapshot is damaged or does not fit.
void restore_snapshot(const std::filesystem::path& path, Simulation& simulation);

// A snapshot whose checksums hold, with a share of its particles for this rank.
struct StoredRun {
  io::Plotfile cells;
  Progress progress;
  std::string digest;
  bool is_isothermal;
  std::vector<Particle> particles;
  repro::ExactTotal magnetic_energy{};  // as the ledger counts it
};

// An axis that is periodic in this domain, and was not in the snapshot's case.
std::optional<int> newly_periodic_axis(const std::filesystem::path& path, const Geometry& geometry);

StoredRun open_stored_run(const std::filesystem::path& path, const Communicator& ranks,
                          const Declarations& declared = {});
StoredRun open_stored_cells(const std::filesystem::path& path, const Communicator& ranks);  // with no particles

struct SnapshotFacts {
  std::int64_t step;
  std::string digest;
};

// As a snapshot whose checksums hold states them. Not collective.
SnapshotFacts facts_of_snapshot(const std::filesystem::path& path);

// Its resolved case, with the defaults of keys that are newer than it. Not collective.
std::string stored_case_text(const std::filesystem::path& path);

// The edition of the numerics that wrote a snapshot, or nothing if Bettong did not. Not collective.
std::optional<int> stored_edition(const std::filesystem::path& path);

// What to tell a user who continues the snapshot under this edition, or nothing. Not collective.
std::string edition_notice(const std::filesystem::path& path);

// The case that a snapshot carries, with its tables. Not collective.
Case read_stored_case(const std::filesystem::path& path, const std::vector<std::string>& overrides);

// A snapshot's case spells out the defaults of its edition. These overrides replace one that was a mistake, for a run
// that began under that edition. Not collective.
std::vector<std::string> outdated_defaults(const std::filesystem::path& path, const Settings& settings);

// Whether the snapshot was made with gas.reconstruction = "ppm".
bool has_centred_parabolas(const std::filesystem::path& path);

// The snapshot's levels, at `refinement` times its resolution, in the blocks of the mesh.
BlockTree stored_tree(const io::Plotfile& snapshot, const MeshSettings& mesh, int refinement);

}  // namespace bettong::app
