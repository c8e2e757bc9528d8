// The Poisson solve of the Kokkos engine.
#pragma once

#include "core/engine.hpp"
#include "gpu/state.hpp"

namespace bettong::gpu {

// Over the leaves of all ranks, times their volume.
double integral_of(const Mesh& mesh, const BlockField& values);

// result = a + sign b on the leaves.
void combine_leaves(const Mesh& mesh, const BlockField& result, const BlockField& a, double sign, const BlockField& b);

// Does not find the accelerations.
PoissonResult solve_potential(State& state);

}  // namespace bettong::gpu
