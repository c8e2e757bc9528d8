// The names under which physics books what it changes, and under which a survey adds up the state.
// A "tally" is any type with add(int slot, double term) that sums each slot exactly.
#pragma once

#include <vector>

#include "core/state.hpp"

namespace bettong {

// Everything that changes the mass, momentum or energy of gas plus particles.
enum class Entry {
  boundary,           // gas fluxes through the domain's faces, and particles that bounce off a wall
  escaped_particles,  // through an outflow or diode face
  cooling,
  gravity,  // the energy is the work done
  supernova_energy,
  sink_energy,         // the heat and the relative motion of gas that sinks take; its events are their births
  star_formation,      // stars minus their gas, which match only on average
  other_interactions,  // for a user's own
  limiter,
  dual_energy,  // resets of the total energy, which only editions 1 and 2 made
  floors,
  rounding,            // of deposits, in rounded mode
  first_order,         // conservative; only its events are counted
  ceiling,             // of the temperature
  unresolved_cooling,  // the heat of supernovae that get their terminal momentum at once
  driving,             // of turbulence
  field_changes,       // the magnetic energy that a change of mesh or a restart adds
};
constexpr const char* entry_names[] = {"boundary",
                                       "escaped_particles",
                                       "cooling",
                                       "gravity",
                                       "supernova_energy",
                                       "sink_energy",
                                       "star_formation",
                                       "other_interactions",
                                       "limiter",
                                       "dual_energy",
                                       "floors",
                                       "rounding",
                                       "first_order",
                                       "ceiling",
                                       "unresolved_cooling",
                                       "driving",
                                       "field_changes"};
constexpr int entry_count = sizeof(entry_names) / sizeof(entry_names[0]);

// Those that subjects declare follow. See Declarations::entries.
constexpr int max_declared_entries = 4;
constexpr int entry_capacity = entry_count + max_declared_entries;

// The columns of an entry. The first five follow the fields of a cell.
namespace column {
constexpr int mass = 0;
constexpr int momentum = 1;
constexpr int energy = 4;
constexpr int events = 5;
constexpr int conserved = 5;
constexpr int count = 6;
}  // namespace column

// Amounts that are summed beside the entries, and are no terms of the balance.
enum class Gauge {
  inflow_mass,            // g, that came in by outflow faces
  floor_heat,             // erg, that the temperature floor added
  cells_outside_table,    // each time that one cools
  potential_given,        // erg: the potential energy at the start, and that of mass which came, went or became a sink
  sinks_merged,           // into another
  mass_to_stars,          // g, of stars and sinks at birth, and what sinks have accreted
  unresolved_mass,        // g, summed over the steps: above the sinks' threshold, in no kernel, and not made a sink
  fast_recoils,           // stellar populations born far faster than their gas
  sinks_in_large_groups,  // summed over the steps: in a group of over 1000, whose orbits cost n^2
  photons_emitted,
  photons_to_hydrogen,
  photons_to_dust,
  photons_escaped,
};

constexpr const char* gauge_names[] = {
    "inflow_mass",         "floor_heat",      "cells_outside_table", "potential_given",       "sinks_merged",
    "mass_to_stars",       "unresolved_mass", "fast_recoils",        "sinks_in_large_groups", "photons_emitted",
    "photons_to_hydrogen", "photons_to_dust", "photons_escaped"};
constexpr int gauge_count = sizeof(gauge_names) / sizeof(gauge_names[0]);

constexpr int book_slots = entry_capacity * column::count + gauge_count;

BETTONG_INLINE int slot_of(Gauge gauge) { return entry_capacity * column::count + static_cast<int>(gauge); }

BETTONG_INLINE int slot_of(Entry entry, int column) { return static_cast<int>(entry) * column::count + column; }

// Books one event that added these amounts to gas plus particles.
template <class Tally>
BETTONG_INLINE void book(Tally& books, Entry entry, double mass, const Real3& momentum, double energy) {
  books.add(slot_of(entry, column::mass), mass);
  for (int axis = 0; axis < 3; ++axis) books.add(slot_of(entry, column::momentum + axis), momentum[axis]);
  books.add(slot_of(entry, column::energy), energy);
  books.add(slot_of(entry, column::events), 1);
}

namespace survey_slot {
constexpr int gas = 0;          // five conserved columns
constexpr int particles = 5;    // likewise
constexpr int magnitudes = 10;  // likewise: the sum of the sizes of all those terms
constexpr int internal_energy = 15;
constexpr int radial_momentum = 16;  // of the gas, about the middle of the domain
constexpr int kinetic_energy = 17;   // of the gas, also if it is isothermal
constexpr int particle_count = 18;   // one per Kind
constexpr int magnetic_energy =
    particle_count + kind_count;            // also part of the gas's energy, unless that is isothermal
constexpr int field = magnetic_energy + 1;  // three components, over sqrt(4 pi) and times the volume
constexpr int count = field + 3;
}  // namespace survey_slot

// For each slot, doubles whose exact sum is this rank's share of it.
using Tallies = std::vector<std::vector<double>>;

}  // namespace bettong
