// The hydro stage of magnetised gas on a CPU, with explicit vectors, one block per call. See
// gpu/magnetic/induction.hpp.
#pragma once

#include "gpu/magnetic/edge_field.hpp"

namespace bettong::gpu::simd {

void mark_magnetised_block(const Sweep& sweep, int slot);
void sweep_magnetised_block(const MagneticSweep& sweep, int slot, double dx);

// Returns block_flag bits.
int induce_block(const Sweep& sweep, const EdgeField& edges, int slot, double dx);

}  // namespace bettong::gpu::simd
