// The criteria of refinement on a CPU, with explicit vectors, one block per call.
#pragma once

#include "core/refinement.hpp"
#include "gpu/mesh/block_field.hpp"

namespace bettong::gpu::simd {

// physics::flag_cell for all cells, in the block's own indices.
LeafFlags flag_block(BlockField gas, int slot, double dx, const Settings& settings);

}  // namespace bettong::gpu::simd
