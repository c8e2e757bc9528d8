// Speeds, totals and extremes on a CPU, with explicit vectors.
#pragma once

#include "gpu/particles/particles.hpp"
#include "physics/cooling/thermal.hpp"

namespace bettong::gpu::simd {

struct BlockSpeeds {
  double signal_speed, acceleration_rate, jeans_measure;
};

// The largest of each. The last two need an acceleration with data, and the last `wants_jeans` too.
// Each cell's rates go to `shown`, if that has data.
BlockSpeeds speeds_of_block(BlockField gas, BlockField acceleration, int slot, double dx, const Settings& settings,
                            bool wants_jeans, BlockField shown = {});

// Adds to the bins of each survey_slot. Returns the largest density and temperature; the model is not tabulated.
std::pair<double, double> survey_block(const BlockField& gas, int slot, const BlockInfo& block,
                                       const Geometry& geometry, const physics::Thermal& thermal, std::int64_t* sums);

// physics::survey_particle for a stretch of particles.
void survey_particles(const ParticleView& particles, std::int64_t first, std::int64_t end, std::int64_t* sums);

}  // namespace bettong::gpu::simd
