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
};

// Sets the corners and weights, as pmp::footprint and physics::cloud_in_cell give them away from walls.
void place_clouds(const LeafView& mesh, int slot, const ParticleView& particles, CloudBatch& batch);

// repro::add_to_own_words for eight different sums, as far as their first two words go. `terms` keep what is left.
// Returns whether anything is.
bool add_to_eight_sums(double* words, const std::int64_t* sums, double* terms);

// Applies the accelerations to some particles, or to those of them that are no sinks. Adds what they gain to the bins
// of the ledger's entry for gravity.
void kick_clouds(const ParticleView& particles, std::int64_t first, std::int64_t end, const double* accelerations,
                 bool spares_sinks, double dt, std::int64_t* entry);

}  // namespace bettong::gpu::simd
