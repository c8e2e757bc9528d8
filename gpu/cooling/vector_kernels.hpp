// Cooling on a CPU, with explicit vectors, one block per call.
#pragma once

#include "gpu/mesh/block_field.hpp"
#include "physics/cooling/limits.hpp"

namespace bettong::gpu::simd {

// The built-in model. Adds the energy gained to the bins of an exact total.
void cool_block(const BlockField& gas, int slot, const physics::Thermal& thermal, double volume, double dt,
                std::int64_t* gained);

// At least those for which Limits::may_apply holds.
std::vector<Int3> cells_near_limits(const BlockField& gas, int slot, const physics::Limits& limits);

}  // namespace bettong::gpu::simd
