#include "gpu/gravity/open_faces.hpp"

#include "gpu/mesh/mesh_loops.hpp"

namespace bettong::gpu {
namespace {

constexpr int tile_size = physics::tile_size;

struct Tile {
  int slot;
  Int3 corner;  // in its block
};

// By block, and x fastest within one.
std::vector<physics::MassNode> tile_nodes(const Mesh& mesh, const BlockField& density) {
  const LeafView view = mesh.leaf_view();
  const Box tiles{{}, all_axes(view.size / tile_size)};
  const DeviceArray<physics::MassNode> nodes(mesh.leaves() * tiles.count());
  physics::MassNode* to = nodes.data();
  for_lanes(
      "tile moments", shape_for(mesh.loops()), mesh.leaves(), tiles.end, KOKKOS_LAMBDA(const Lane& lane) {
        const BlockInfo block = view.blocks[lane.item];
        lane.for_each([&](const Int3& tile) {
          const Int3 corner = int{tile_size} * tile;
          to[lane.item * tiles.count() + tiles.offset(tile)] = physics::node_of_cells<tile_size>(
              [&](const Int3& i) { return density(lane.item, corner + i)[0]; }, block.level, block.first_cell + corner);
        });
      });
  return nodes.read();
}

std::vector<double> cells_of(const Mesh& mesh, const BlockField& density, const std::vector<Tile>& tiles) {
  const Box cells{{}, all_axes(tile_size)};
  const DeviceArray<Tile> list(tiles);
  const DeviceArray<double> packed(tiles.size() * cells.count());
  const Tile* from = list.data();
  double* to = packed.data();
  for_lanes(
      "cells at the faces", shape_for(mesh.loops()), tiles.size(), cells.end, KOKKOS_LAMBDA(const Lane& lane) {
        const Tile tile = from[lane.item];
        lane.for_each([&](const Int3& cell) {
          to[lane.item * cells.count() + cells.offset(cell)] = density(tile.slot, tile.corner + cell)[0];
        });
      });
  return packed.read();
}

}  // namespace

int coarsest_level(const Mesh& mesh) {
  int level = mesh.tree().finest_level();
  if (level == 0) return 0;
  for (int slot = 0; slot < mesh.leaves(); ++slot)
    level = std::min(level, mesh.tree()[mesh.partition().nodes()[slot]].level);
  return -static_cast<int>(mesh.ranks().maximum_of(-level));
}

physics::MassTree mass_tree(const Mesh& mesh, const BlockField& density, double mean_density) {
  physics::MassTree tree(mesh.tree().geometry(), mean_density, coarsest_level(mesh));
  const std::vector<physics::MassNode> nodes = tile_nodes(mesh, density);
  std::vector<physics::Branch> branches;
  std::vector<Tile> opened;
  std::vector<BlockInfo> places;
  auto node = nodes.begin();
  for (int slot = 0; slot < mesh.leaves(); ++slot) {
    const int leaf = mesh.partition().nodes()[slot];
    for_each_cell({{}, all_axes(density.size / tile_size)}, [&](const Int3& tile) {
      if (tree.needs_cells(*node)) {
        opened.push_back({slot, tile_size * tile});
        places.push_back({mesh.tree()[leaf].level, mesh.tree().box(leaf).begin + tile_size * tile});
      } else {
        branches.push_back(tree.branch_of(*node));
      }
      ++node;
    });
  }
  const std::vector<double> cells = cells_of(mesh, density, opened);
  const std::size_t first = branches.size();
  branches.resize(first + opened.size());
  for_each_on_host("branches", static_cast<int>(opened.size()), [&](int n, int /*worker*/) {
    const double* own = &cells[static_cast<std::size_t>(n) * tile_size * tile_size * tile_size];
    branches[first + n] = tree.branch_of(own, places[n].level, places[n].first_cell);
  });
  tree.plant(branches, mesh.ranks());
  return tree;
}

}  // namespace bettong::gpu
