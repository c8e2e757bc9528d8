// How a snapshot names and stores Bettong's particles.
#pragma once

#include "core/declared.hpp"
#include "io/snapshot/plotfile.hpp"

namespace bettong::io {

constexpr const char* particle_set_name = "particles";

// The reals of a particle in the order of real_of, then its momentum, which yt needs.
inline const std::vector<std::string> particle_real_names = {"x",
                                                             "y",
                                                             "z",
                                                             "vx",
                                                             "vy",
                                                             "vz",
                                                             "mass",
                                                             "birth_mass",
                                                             "birth_time",
                                                             "explodes_at",
                                                             "accretion_rate",
                                                             "momentum_x",
                                                             "momentum_y",
                                                             "momentum_z"};
// They follow in a snapshot that has sinks.
inline const std::vector<std::string> particle_spin_names = {"spin_x", "spin_y", "spin_z"};
constexpr const char* particle_kind_name = "kind";

// Those that read_snapshot_particles passes over.
std::vector<std::string> unused_columns(const ParticleSet& set, const Declarations& declared = {});

// Reads the particles of one box, of Bettong's own set or another code's. Those need only a mass and a velocity.
// Declared columns that the set lacks get their initial values.
std::vector<Particle> read_snapshot_particles(const Plotfile& snapshot, const ParticleSet& set, const ParticleBox& box,
                                              const Declarations& declared = {});

}  // namespace bettong::io
