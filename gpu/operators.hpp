// The Kokkos engine's operations on its state, other than the hydro step. See core/engine.hpp.
#pragma once

#include "core/engine.hpp"
#include "gpu/state.hpp"
#include "physics/cooling/limits.hpp"
#include "physics/gravity/cloud_in_cell.hpp"

namespace bettong::gpu {

Speeds find_speeds(const State& state);
Survey take_survey(const State& state, const physics::Thermal& thermal);
DeviceArray<double> find_physical_energy(const State& state);  // a BlockField of one value, with no halos
void cool_gas(State& state, const physics::Thermal& thermal, double dt);
void apply_limits(State& state, const physics::Limits& limits);
std::vector<Particle> all_sinks(const State& state);  // in order of id
void replace_sinks(State& state, const std::vector<Particle>& sinks);
void drift_particles(State& state, double dt, bool has_self_gravity = true);
double next_explosion(const State& state, double time);
void explode_stars(State& state, double time);

void accrete(State& state, double dt);
std::vector<Particle> create_sinks(State& state, double time);
std::vector<Cradle> take_star_forming_gas(State& state, std::int64_t step, double dt);

// After any particle has moved, come or gone, or the mesh has changed. The mass deposit and both kicks share its plan.
void open_clouds(State& state);
bool clouds_cover(const State& state, const std::vector<Particle>& particles);  // those of all ranks
void deposit_mass(State& state, physics::Clouds chosen);                        // into Grid::density
void kick_particles(State& state, double dt);

PoissonResult solve_poisson(State& state);
void find_accelerations(State& state);  // from the potential of the leaves and the external one
void kick(State& state, double dt);
double potential_energy(State& state, PairCount pairs);

std::vector<LeafFlags> flag_own_leaves(const State& state);
std::vector<LeafFlags> flag_leaves(const State& state);  // of all ranks
void regrid(State& state, const BlockTree& tree);

// For magnetised gas. The first gives each face one value after a regrid, and new cells their parent's divergence.
void join_faces(State& state, const BlockTree& old);
void raise_to_magnetised_rate(const State& state, double* rate);
void survey_field(const State& state, const TallyView& sums, double* largest);  // raises the two FieldSizes

}  // namespace bettong::gpu
