// The hydro stage of a CPU, with explicit vectors, one block per call.
#pragma once

#include "gpu/gas/sweep.hpp"

namespace bettong::gpu::simd {

int pack_width();

// Sets the sweep's marks from its input.
void mark_block(const Sweep& sweep, int slot);

// One hydro stage. Returns block_flag bits.
int sweep_block(const Sweep& sweep, int slot, double dx);

// Whether Sweep::leaves_range holds for any cell of a block.
bool any_leaves_range(const Sweep& sweep, int slot);

}  // namespace bettong::gpu::simd
