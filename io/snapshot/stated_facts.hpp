// What a plotfile says of itself beside its cells: in job_info, a snapshot's case, or Quokka's metadata.
#pragma once

#include <array>

#include "io/snapshot/plotfile.hpp"

namespace bettong::io {

struct StatedFacts {
  std::optional<double> gamma;
  std::optional<double> sound_speed;  // of isothermal gas
  bool is_periodic = false;
  bool has_time = true;
  double precision = 0x1p-53;     // the relative rounding of the values, when they were first stored
  std::array<bool, 3> is_flat{};  // along the axes that 1D or 2D output lacks
  bool is_radial = false;         // x is a radius
};

StatedFacts stated_facts(const Plotfile& file);

// For a folder with a Header: whether it has other units than cgs, as Quokka's and Nyx's may.
bool has_other_units(const std::filesystem::path& plotfile);

// Quokka can state constants in place of units. Its G, or zero if it gives none.
std::optional<double> constant_in_place_of_units(const std::filesystem::path& plotfile);

}  // namespace bettong::io
