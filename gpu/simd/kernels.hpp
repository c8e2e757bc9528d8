// The kernels that a CPU runs with explicit vectors, one block per call. They do not include Kokkos.
#pragma once

#include "gpu/sweep.hpp"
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

}  // namespace bettong::gpu::simd
