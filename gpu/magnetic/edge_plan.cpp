#include "gpu/magnetic/edge_plan.hpp"

#include "gpu/magnetic/edge_field.hpp"

namespace bettong::gpu {

namespace {

// This rank's leaves, and those that take values from them.
std::vector<int> leaves_served(const Partition& partition) {
  const BlockTree& tree = partition.tree();
  std::vector<int> leaves(partition.nodes().begin(), partition.nodes().begin() + partition.leaf_count());
  for (int slot = 0; slot < partition.leaf_count(); ++slot) {
    const Node& own = tree[partition.nodes()[slot]];
    for_each_cell({all_axes(-1), all_axes(2)}, [&](const Int3& step) {
      const int node = tree.covering_node(own.level, tree.block_size() * (own.index + step));
      if (node != no_node && tree[node].is_leaf() && !partition.is_mine(node)) leaves.push_back(node);
    });
  }
  return in_order(std::move(leaves));
}

// Each coarse edge comes from one child of the split node. `edges` are in that node's indices.
void add_finer_edges(const Partition& partition, int split, const Box& edges, int axis, int leaf, const Region& target,
                     TransferPlan& plan) {
  const int size = partition.block_size(), half = size / 2;
  for (int octant = 0; octant < 8; ++octant) {
    const Int3 first = half * octant_offset(octant), across = all_axes(1) - along(axis, 1);
    Box part{first, first + all_axes(half) + across};
    for (int n = 0; n < 3; ++n) part.begin[n] += across[n] * octant_offset(octant)[n];
    part = intersection(part, edges);
    if (part.empty()) continue;
    const int child = partition.tree()[split].children[octant];
    plan.add(partition.owner(child), partition.owner(leaf), part.extent(),
             {Operation::restrict_edges,
              EdgeField::region(partition.slot(child), axis, size).from(2 * (part.begin - first)), axis},
             target.from(part.begin));
  }
}

// Returns EdgePlan::quadrants.
int plan_stretch(const Partition& partition, int leaf, int axis, int first_side, int second_side, EdgePlan& plan) {
  const BlockTree& tree = partition.tree();
  const int size = tree.block_size(), first = (axis + 1) % 3, second = (axis + 2) % 3;
  Box edges{{}, all_axes(size)};
  for (const auto& [across, side] : {std::pair(first, first_side), std::pair(second, second_side)}) {
    edges.begin[across] = side == 0 ? 1 : (side < 0 ? 0 : size);
    edges.end[across] = side == 0 ? size : edges.begin[across] + 1;
  }
  Int3 steps[4];
  int nodes[4];
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    const Int3 cell = edges.begin + physics::step_to_quadrant(axis, quadrant);
    for (int n = 0; n < 3; ++n) steps[quadrant][n] = cell[n] < 0 ? -1 : cell[n] / size;
    const int node = nodes[quadrant] = steps[quadrant] == Int3{} ? leaf : tree.neighbour(leaf, steps[quadrant]);
    if (node == no_node || tree[node].is_leaf()) continue;
    const Int3 shift = size * steps[quadrant];
    add_finer_edges(partition, node, edges.shifted(-1 * shift), axis, leaf,
                    EdgeField::region(partition.slot(leaf), axis, size).from(shift), plan.fine_to_coarse);
    return 0;
  }
  int present = 0;
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    if (nodes[quadrant] == no_node) continue;
    present |= 1 << quadrant;
    const auto rim = [&](int node, const Int3& edge) {
      return EdgeField::rim_region(partition.slot(node), axis, quadrant, size, plan.fields)
          .from({0, EdgeField::ring_place(edge[first], edge[second], size), 0});
    };
    if (steps[quadrant] != Int3{})
      plan.corners.add(partition.owner(nodes[quadrant]), partition.owner(leaf),
                       {size, edges.extent()[first] * edges.extent()[second], 1},
                       {Operation::copy, rim(nodes[quadrant], edges.begin - size * steps[quadrant])},
                       rim(leaf, edges.begin));
  }
  return present;
}

}  // namespace

EdgePlan::EdgePlan(const Partition& partition, int gas_fields)
    : fields(gas_fields),
      bare_faces(partition.leaf_count()),
      quadrants(27 * partition.leaf_count()),
      corners(partition.rank(), 1),
      fine_to_coarse(partition.rank(), 1) {
  for (const int leaf : leaves_served(partition)) {
    for (int axis = 0; axis < 3; ++axis)
      for (int stretch = 0; stretch < 9; ++stretch) {
        const int first_side = stretch % 3 - 1, second_side = stretch / 3 - 1;
        if (first_side == 0 && second_side == 0) continue;
        const int present = plan_stretch(partition, leaf, axis, first_side, second_side, *this);
        if (partition.is_mine(leaf))
          quadrants[stretch_of(partition.slot(leaf), axis, first_side, second_side)] = static_cast<char>(present);
      }
    for (int face = 0; face < faces && partition.is_mine(leaf); ++face)
      if (partition.tree().neighbour(leaf, step_of(face)) == no_node) bare_faces[partition.slot(leaf)] |= 1 << face;
  }
}

}  // namespace bettong::gpu
