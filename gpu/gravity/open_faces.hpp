// Sums over the mass that the faces of the domain need.
#pragma once

#include "gpu/mesh/mesh.hpp"
#include "physics/gravity/mass_tree.hpp"

namespace bettong::gpu {

// Of any leaf on any rank.
int coarsest_level(const Mesh& mesh);

physics::MassTree mass_tree(const Mesh& mesh, const BlockField& density, double mean_density);

}  // namespace bettong::gpu
