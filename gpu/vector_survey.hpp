// Speeds, totals and extremes on a CPU, with explicit vectors, one block per call.
#pragma once

#include "gpu/mesh/block_field.hpp"
#include "physics/cooling/thermal.hpp"

namespace bettong::gpu::simd {

double largest_signal_speed(const BlockField& gas, int slot, const GasSettings& settings);

double largest_jeans_measure(const BlockField& gas, int slot, const GasSettings& settings);

double largest_acceleration_rate(const BlockField& gas, const BlockField& acceleration, int slot, double dx,
                                 const GravitySettings& gravity);

// Adds to the bins of each survey_slot. Returns the largest density and temperature; the model is not tabulated.
std::pair<double, double> survey_block(const BlockField& gas, int slot, const BlockInfo& block,
                                       const Geometry& geometry, const physics::Thermal& thermal, std::int64_t* sums);

}  // namespace bettong::gpu::simd
