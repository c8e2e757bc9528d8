// Snapshots for analysis: chosen fields in single precision. No run can restart from them.
#pragma once

#include "app/run/simulation.hpp"

namespace bettong::app {

// Throws InputError for a name in output.light_fields that this gas lacks.
void check_light_fields(const io::Section& output, const Settings& settings);

// With fields and no schedule, a run writes only the first and the last.
bool wants_light_snapshots(const OutputSettings& output);

// Collective.
void save_light_snapshot(const std::filesystem::path& path, Simulation& simulation);

}  // namespace bettong::app
