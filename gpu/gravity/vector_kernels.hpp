// Gravity on a CPU, with explicit vectors, one block per call.
#pragma once

#include "core/settings.hpp"
#include "gpu/gravity/multigrid_plan.hpp"
#include "gpu/mesh/face_field.hpp"
#include "physics/gravity/poisson.hpp"

namespace bettong::gpu::simd {

// Adds what the gas gains to the bins of a ledger entry, and takes the work from `excess` if that has data.
// Copies of the arguments cannot alias the gas.
void kick_block(BlockField gas, BlockField acceleration, BlockField excess, int slot, GasSettings settings,
                double volume, double dt, std::int64_t* entry);

struct WorkFields {
  BlockField gas, excess, marks;
  FaceField moved;
  PaddedField potential;
};

// physics::settle_cell, with the bins of all the books.
void settle_block(const WorkFields& fields, int slot, double dx, const GasSettings& gas, std::int64_t* books);

// physics::mark_in_potential.
void mark_falling_block(BlockField marks, BlockField gas, PaddedField potential, int slot, double dx,
                        GasSettings settings);

// As their namesakes in gpu/gravity/multigrid_kernels.hpp and leaf_kernels.hpp, for blocks of at least this size.
int smallest_level_block();
void fill_edge_ghosts(const LevelView& level, const EdgeFace& edge, physics::Walls walls);
void add_laplacian_of_block(const LevelView& level, int slot);
void relax_block(const LevelView& level, int slot, int colour);
void residual_block(const LevelView& level, int slot);
std::pair<double, double> norms_of_block(const LevelView& level, int slot);
void add_half_of_block(const LevelView& level, int slot, PaddedField base, PaddedField sum);
void add_acceleration_of_block(const LevelView& level, int slot, double dx, BlockField base, BlockField sum);

}  // namespace bettong::gpu::simd
