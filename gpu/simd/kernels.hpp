// The kernels that a CPU runs with explicit vectors, one block per call. They do not include Kokkos.
#pragma once

#include "gpu/multigrid_plan.hpp"
#include "gpu/sweep.hpp"
#include "physics/multipole.hpp"
#include "physics/thermal.hpp"

namespace bettong::gpu::simd {

int pack_width();

// One hydro stage. Returns block_flag bits.
int sweep_block(const Sweep& sweep, int slot, double dx);

double largest_signal_speed(const BlockField& gas, int slot, const GasSettings& settings);

// The built-in model. Adds the energy gained to the bins of an exact total.
void cool_block(const BlockField& gas, int slot, const physics::Thermal& thermal, double volume, double dt,
                std::int64_t* gained);

// Adds what the gas gains to the bins of a ledger entry.
void kick_block(const BlockField& gas, const BlockField& acceleration, int slot, const GasSettings& settings,
                double volume, double dt, std::int64_t* entry);

double largest_acceleration_rate(const BlockField& gas, const BlockField& acceleration, int slot, double dx,
                                 const GravitySettings& gravity);

// Adds to the bins of each survey_slot. Returns the largest density and temperature; the model is not tabulated.
std::pair<double, double> survey_block(const BlockField& gas, int slot, const BlockInfo& block,
                                       const Geometry& geometry, const physics::Thermal& thermal, std::int64_t* sums);

// As their namesakes in gpu/multigrid_kernels.hpp, for blocks of at least 8 cells a side.
void relax_block(const LevelView& level, int slot, int colour);
void residual_block(const LevelView& level, int slot);
std::pair<double, double> norms_of_block(const LevelView& level, int slot);
void give_wall_values(const LevelView& level, const EdgeFace& edge, const Geometry& geometry,
                      const physics::Multipoles& far);
void add_acceleration_of_block(const LevelView& level, int slot, double dx, const BlockField& acceleration);

}  // namespace bettong::gpu::simd
