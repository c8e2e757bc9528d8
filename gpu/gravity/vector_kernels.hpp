// Gravity on a CPU, with explicit vectors, one block per call.
#pragma once

#include "core/settings.hpp"
#include "gpu/gravity/multigrid_plan.hpp"

namespace bettong::gpu::simd {

// Adds what the gas gains to the bins of a ledger entry.
void kick_block(const BlockField& gas, const BlockField& acceleration, int slot, const GasSettings& settings,
                double volume, double dt, std::int64_t* entry);

// As their namesakes in gpu/gravity/multigrid_kernels.hpp, for blocks of at least 8 cells a side.
void relax_block(const LevelView& level, int slot, int colour);
void residual_block(const LevelView& level, int slot);
std::pair<double, double> norms_of_block(const LevelView& level, int slot);
void add_acceleration_of_block(const LevelView& level, int slot, double dx, const BlockField& acceleration);

}  // namespace bettong::gpu::simd
