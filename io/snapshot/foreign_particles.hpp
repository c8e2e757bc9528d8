// What the particle sets of Quokka and other AMReX codes mean in Bettong's terms.
#pragma once

#include "core/state.hpp"
#include "io/snapshot/plotfile.hpp"

namespace bettong::io {

// Ids are unique only within a set, so a start adds the set's place among the filled ones, times this.
constexpr std::uint64_t ids_per_set = std::uint64_t{1} << 56;

// With Bettong's name for each column that it knows.
std::vector<std::string> common_columns(const ParticleSet& set);

// Of a set without a column of kinds, by its name. Remnants are among the stars.
Kind kind_of_set(const ParticleSet& set);

// Such as tracers and sources of radiation.
bool is_massless(const ParticleSet& set);

}  // namespace bettong::io
