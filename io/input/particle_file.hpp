// Particle files, and the checks that every particle of a case must pass. docs/cases.md describes the format.
#pragma once

#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include "core/communicator.hpp"
#include "core/geometry.hpp"
#include "core/state.hpp"
#include "io/input/table_columns.hpp"

namespace bettong::io {

// Until a run starts, a particle's age stands in its birth time, as a negative number or zero.
inline void give_age(Particle& p, double age) { p.birth_time = -std::abs(age); }
inline bool has_age(const Particle& p) { return std::signbit(p.birth_time); }

inline const std::vector<std::string> kind_names = {"dark", "star", "sink", "remnant"};

// Larger ids belong to particles that a run creates.
constexpr std::uint64_t max_input_id = (std::uint64_t{1} << 62) - 1;

// What is wrong with a particle and how to cure it, or nothing.
std::string particle_fault(const Particle& particle, const Geometry& geometry);

std::vector<Particle> parse_particles(std::string text, const std::string& origin, const Geometry& geometry,
                                      const TableOptions& options = {});
std::vector<Particle> read_particle_file(const std::filesystem::path& path, const Geometry& geometry,
                                         const TableOptions& options = {});

// Rows of x, y, z, vx, vy, vz and m, in kpc, km/s and 1e9 Msun, with no header.
std::vector<Particle> read_agora_file(const std::filesystem::path& path, Kind kind);

// This rank's share of either, with the ranks in the order of the rows. Collective.
std::vector<Particle> read_particle_share(const std::filesystem::path& path, const Geometry& geometry,
                                          const TableOptions& options, const Communicator& ranks);
std::vector<Particle> read_agora_share(const std::filesystem::path& path, Kind kind, const Communicator& ranks);

}  // namespace bettong::io
