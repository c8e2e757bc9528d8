// The arithmetic of cloud-in-cell stencils with explicit vectors, for a batch of one block's particles.
#pragma once

#include "gpu/particles/particles.hpp"

namespace bettong::gpu::simd {

struct CloudBatch {
  static constexpr int capacity = 256;

  std::int64_t first = 0;  // particle
  int count = 0;
  double corner[capacity];  // the first of the eight cells, in the block grown by one; negative if there are more cells
  double weight[8][capacity];
  double acceleration[3][capacity];
};

// Sets the corners and weights, as pmp::footprint and physics::cloud_in_cell give them away from walls.
void place_clouds(const LeafView& mesh, int slot, const ParticleView& particles, CloudBatch& batch);

// Applies the accelerations. Adds what the particles gain to the bins of the ledger's entry for gravity.
void kick_clouds(const CloudBatch& batch, const ParticleView& particles, double dt, std::int64_t* entry);

}  // namespace bettong::gpu::simd
