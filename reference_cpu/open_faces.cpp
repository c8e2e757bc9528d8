#include "reference_cpu/open_faces.hpp"

namespace bettong::reference {

using physics::tile_size;

int coarsest_level(const Levels& levels) {
  int coarsest = levels.count();
  for_each_tile(levels, [&](int level, const Int3& /*first*/) { coarsest = std::min(coarsest, level); });
  return coarsest;
}

physics::MassTree mass_tree(const Levels& levels, const Field& density, double mean_density) {
  physics::MassTree tree(levels.geometry(), mean_density, coarsest_level(levels));
  std::vector<physics::Branch> branches;
  for_each_tile(levels, [&](int level, const Int3& first) {
    const auto value = [&](const Int3& i) { return density[level](first + i)[0]; };
    std::vector<double> cells;
    for_each_cell({{}, all_axes(tile_size)}, [&](const Int3& i) { cells.push_back(value(i)); });
    const physics::MassNode tile = physics::node_of_cells<tile_size>(value, level, first);
    branches.push_back(tree.needs_cells(tile) ? tree.branch_of(cells.data(), level, first) : tree.branch_of(tile));
  });
  tree.plant(branches, Communicator());
  return tree;
}

std::vector<physics::WallCell> wall_cells(const Levels& levels, const Field& potential) {
  const physics::WallWeights walls = physics::wall_weights(levels.geometry());
  const int level = coarsest_level(levels);
  const Box domain = levels.geometry().box(level);
  std::vector<physics::WallCell> cells;
  for_each_cell(domain, [&](const Int3& cell) {
    for (int axis = 0; axis < 3; ++axis)
      for (const int outward : {-1, 1})
        if (walls.is_open(axis, outward) && !domain.contains(cell + along(axis, outward)))
          cells.push_back({cell, potential[level](cell)[0]});
  });
  return cells;
}

Field wall_field(const Levels& levels, const physics::WallValues& values) {
  const physics::WallWeights walls = physics::wall_weights(levels.geometry());
  Field field = levels.new_field(6);
  for_each_tile(levels, [&](int level, const Int3& first) {
    for (int face = 0; face < 6; ++face) {
      const int axis = face / 2, outward = 2 * (face % 2) - 1;
      const physics::WallPatch patch{level, first + along(axis, outward < 0 ? 0 : tile_size - 1), axis, outward};
      if (!walls.is_open(axis, outward) || levels.geometry().box(level).contains(patch.first + along(axis, outward)))
        continue;
      double on_patch[physics::WallPatch::cells];
      values(patch, on_patch);
      for (int n = 0; n < physics::WallPatch::cells; ++n) field[level](patch.cell(n))[face] = on_patch[n];
    }
  });
  return field;
}

}  // namespace bettong::reference
