// The potential on the open faces of an isolated box: a sum over the mass tree and its mirror images.
#pragma once

#include "physics/gravity/mass_tree.hpp"

namespace bettong::physics {

void isolated_wall_values(const MassTree& tree, const WallPatch& patch, double* values);

}  // namespace bettong::physics
