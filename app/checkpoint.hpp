// A simulation as a snapshot, and back. Collective.
#pragma once

#include "app/simulation.hpp"

namespace bettong::app {

constexpr int snapshot_format = 1;

void save_snapshot(const std::filesystem::path& path, Simulation& simulation);

// The case may differ from the snapshot's in all but its domain, its scalars and whether it is isothermal.
// Throws InputError if the snapshot is damaged or does not fit.
void restore_snapshot(const std::filesystem::path& path, Simulation& simulation);

}  // namespace bettong::app
