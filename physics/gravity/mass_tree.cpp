#include "physics/gravity/mass_tree.hpp"

#include <array>
#include <map>

namespace bettong::physics {
namespace {

Real3 middle_of_child(const Real3& middle, double size, int octant) {
  const Int3 side = 2 * octant_offset(octant) - all_axes(1);
  return middle + (0.25 * size) * Real3{1.0 * side.x, 1.0 * side.y, 1.0 * side.z};
}

// The largest cubes that fill the domain, so that the tree has its symmetries; larger ones only if those are too many.
int size_of_top_nodes(Int3 cells) {
  constexpr std::int64_t most = 512;
  int size = 1;
  for (; ((cells.x | cells.y | cells.z) & 1) == 0 || Box{{}, cells}.count() > most; size *= 2)
    cells = coarsen(cells + all_axes(1));
  return size;
}

}  // namespace

MassTree::MassTree(const Geometry& geometry, double mean_density, int coarsest_level)
    : geometry_(geometry),
      walls_(wall_weights(geometry)),
      coarsest_cell_(1.0 / (1 << coarsest_level)),
      tolerance_(mean_density * square(coarsest_cell_)) {}

// The first term left out is under trace * size / r^4, and mostly far less. Returns whether an open face is within
// reach.
bool MassTree::set_reach(MassNode& node) const {
  // A point stands in for a small, light node at any distance, and errs by about a tenth of mass / size.
  if (!(node.mass > 1.97 * tolerance_ * minimum(node.size, 4 * coarsest_cell_))) return false;
  constexpr double least_sizes = 0.97;  // not 1, where round-off would decide for uniform gas
  const Real3 shift = node.centre - node.middle;
  node.reach = maximum(square(least_sizes * node.size + square_root(dot(shift, shift))),
                       square_root(maximum(node.trace(), 0) * node.size / tolerance_));
  for (int axis = 0; axis < 3; ++axis)
    if ((walls_.is_open(axis, -1) && square(node.centre[axis]) < node.reach) ||
        (walls_.is_open(axis, 1) && square(geometry_.cells[axis] - node.centre[axis]) < node.reach))
      return true;
  return false;
}

double MassTree::mass() const {
  double sum = 0;
  for (std::size_t n = 0; n < nodes_.size(); n += nodes_[n].span) sum += nodes_[n].mass;
  return sum * geometry_.volume(0);
}

bool MassTree::needs_cells(MassNode tile) const { return set_reach(tile); }

Branch MassTree::branch_of(MassNode tile) const {
  set_reach(tile);
  return {tile};
}

// Sums a node from its children, which end the list, and drops them if no face needs them.
void MassTree::close(Branch& nodes, std::size_t parent) const {
  MassNode& node = nodes[parent];
  const auto for_each_child = [&](auto visit) {
    for (std::size_t n = parent + 1; n < nodes.size(); n += nodes[n].span) visit(nodes[n]);
  };
  Real3 moment;
  for_each_child([&](const MassNode& child) {
    node.mass += child.mass;
    moment += child.mass * (child.centre - node.middle);
  });
  node.centre = node.middle + (node.mass > 0 ? 1 / node.mass : 0) * moment;
  for_each_child([&](const MassNode& child) {
    const Real3 d = child.centre - node.centre;
    node.squares += child.squares + child.mass * Real3{d.x * d.x, d.y * d.y, d.z * d.z};
    node.products += child.products + child.mass * Real3{d.y * d.z, d.z * d.x, d.x * d.y};
  });
  if (set_reach(node))
    node.span = static_cast<std::int64_t>(nodes.size() - parent);
  else
    nodes.resize(parent + 1);
}

template <int Cells>
void MassTree::grow(Branch& nodes, const double* densities, int level, const Int3& first) const {
  const auto offset = [](const Int3& i) { return i.x + tile_size * (i.y + tile_size * i.z); };
  MassNode node = node_of_cells<Cells>([&](const Int3& i) { return densities[offset(i)]; }, level, first);
  const std::size_t place = nodes.size();
  const bool is_opened = Cells > 1 && set_reach(node);
  nodes.push_back(node);
  if constexpr (Cells > 1) {
    for (int octant = 0; is_opened && octant < 8; ++octant) {
      const Int3 corner = (Cells / 2) * octant_offset(octant);
      grow<Cells / 2>(nodes, densities + offset(corner), level, first + corner);
    }
    nodes[place].span = static_cast<std::int64_t>(nodes.size() - place);
  }
}

Branch MassTree::branch_of(const double* densities, int level, const Int3& first) const {
  Branch nodes;

  grow<tile_size>(nodes, densities, level, first);
  return nodes;
}

// Appends the branches within a cube, under one node if they fill it. Returns whether they do.
bool MassTree::join(Branch& nodes, const Real3& middle, double size, const Roots& roots) const {
  if (roots.empty()) return false;
  if (roots[0]->size == size) {
    nodes.insert(nodes.end(), roots[0], roots[0] + roots[0]->span);
    return true;
  }
  std::array<Roots, 8> parts;
  for (const MassNode* root : roots) {
    const Real3 d = root->middle - middle;
    parts[(d.x > 0 ? 1 : 0) + (d.y > 0 ? 2 : 0) + (d.z > 0 ? 4 : 0)].push_back(root);
  }
  const std::size_t parent = nodes.size();
  MassNode& node = nodes.emplace_back();
  node.middle = middle;
  node.size = size;
  bool is_full = true;
  for (int octant = 0; octant < 8; ++octant) {
    const Real3 child = middle_of_child(middle, size, octant);
    const auto is_inside = [&](int axis) { return child[axis] - 0.25 * size < geometry_.cells[axis]; };
    if (is_inside(0) && is_inside(1) && is_inside(2))
      is_full = join(nodes, child, 0.5 * size, parts[octant]) && is_full;
  }
  if (is_full)
    close(nodes, parent);
  else
    nodes.erase(nodes.begin() + static_cast<std::ptrdiff_t>(parent));
  return is_full;
}

Branch MassTree::joined(const Roots& roots) const {
  const double size = size_of_top_nodes(geometry_.cells);
  std::map<std::array<int, 3>, Roots> by_top_node;
  std::int64_t count = 0;
  for (const MassNode* root : roots) {
    const Real3 place = root->middle / size;
    by_top_node[{static_cast<int>(place.x), static_cast<int>(place.y), static_cast<int>(place.z)}].push_back(root);
    count += root->span + 1;
  }
  Branch nodes;
  nodes.reserve(count);
  for (const auto& [i, within] : by_top_node)
    join(nodes, size * Real3{i[0] + 0.5, i[1] + 0.5, i[2] + 0.5}, size, within);
  return nodes;
}

// A node is summed from the same children in the same order on whichever rank first has them all.
void MassTree::plant(const std::vector<Branch>& tiles, const Communicator& ranks) {
  Roots roots;
  for (const Branch& tile : tiles) roots.push_back(tile.data());
  nodes_ = joined(roots);
  if (ranks.size() == 1) return;
  const Branch parts = ranks.gather(nodes_);
  roots.clear();
  for (std::size_t n = 0; n < parts.size(); n += parts[n].span) roots.push_back(&parts[n]);
  nodes_ = joined(roots);
}

}  // namespace bettong::physics
