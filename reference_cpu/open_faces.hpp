// The potential on the open faces of the domain.
#pragma once

#include "physics/gravity/mass_tree.hpp"
#include "physics/gravity/tall_faces.hpp"
#include "reference_cpu/levels.hpp"

namespace bettong::reference {

// Visits the level and the lowest cell of each tile of leaves.
template <class Visit>
void for_each_tile(const Levels& levels, Visit visit) {
  levels.for_each_leaf([&](int level, const Int3& first) {
    if (first == physics::tile_size * (first / physics::tile_size)) visit(level, first);
  });
}

// Of any leaf.
int coarsest_level(const Levels& levels);

physics::MassTree mass_tree(const Levels& levels, const Field& density, double mean_density);

// The cells of the coarsest level at open faces.
std::vector<physics::WallCell> wall_cells(const Levels& levels, const Field& potential);

// For each leaf at an open face, the value of that face: lower x, upper x, lower y, ... Zero elsewhere.
Field wall_field(const Levels& levels, const physics::WallValues& values);

}  // namespace bettong::reference
