// Reads Grackle's Cloudy tables (Smith et al. 2017).
#pragma once

#include <filesystem>

#include "core/cooling_table.hpp"

namespace bettong::io {

// A table with a UV background is interpolated to the redshift, linearly in ln(1 + z) as Grackle does. From a
// repeated last redshift on, there is no background.
CoolingTable read_grackle_table(const std::filesystem::path& path, double redshift);

}  // namespace bettong::io
