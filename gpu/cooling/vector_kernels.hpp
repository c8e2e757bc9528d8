// Cooling on a CPU, with explicit vectors.
#pragma once

#include "gpu/mesh/mesh.hpp"
#include "physics/cooling/limits.hpp"

namespace bettong::gpu::simd {

// Several blocks at a time fill the vectors of the cells that need many steps. `books` are the bins of the ledger.
void cool_blocks(const LeafView& mesh, const BlockField& gas, int first_slot, int end_slot,
                 const physics::Thermal& thermal, double dt, std::int64_t* books);

// At least those for which Limits::may_apply holds.
std::vector<Int3> cells_near_limits(const BlockField& gas, int slot, const physics::Limits& limits);

}  // namespace bettong::gpu::simd
