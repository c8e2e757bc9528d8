#include "reference_cpu/window.hpp"

namespace bettong::reference {

namespace {

// Calls visit(cells, shift, level of the deepest node there, up to the next one) for each block's part of a box.
template <class Visit>
void for_each_block_in(const BlockTree& tree, int level, const Box& box, Visit visit) {
  const int size = tree.block_size();
  for_each_image(tree.geometry(), level, box, [&](const Box& part, const Int3& shift) {
    for_each_cell({part.begin / size, (part.end - all_axes(1)) / size + all_axes(1)}, [&](const Int3& index) {
      visit(intersection(part, {size * index, size * (index + all_axes(1))}), shift,
            tree.covering_block(level + 1, 2 * size * index)->level);
    });
  });
}

template <class IsWanted>
Box part_where(const BlockTree& tree, int level, const Box& box, IsWanted is_wanted) {
  Box part;
  for_each_block_in(tree, level, box, [&](const Box& cells, const Int3& shift, int depth) {
    if (is_wanted(depth)) part = hull(part, cells.shifted(-1 * shift));
  });
  return part;
}

// A window that nearly spans a periodic axis takes all of it, as the whole mesh does, so that no cell is held twice.
void span_short_axes(const Geometry& geometry, int level, Window& window) {
  Box &worked = window.worked[level], &filled = window.filled[level], &held = window.held[level];
  for (int axis = 0; axis < 3 && !held.empty(); ++axis) {
    const int cells = geometry.box(level).end[axis];
    if (!geometry.is_periodic(axis) || held.extent()[axis] + 2 <= cells) continue;
    const auto span = [&](Box& box, int margin) {
      box.begin[axis] = -margin;
      box.end[axis] = cells + margin;
    };
    span(held, 0);
    if (!filled.empty()) span(filled, 0);
    if (!worked.empty() && (worked.begin[axis] < 0 || worked.end[axis] > cells)) span(worked, 0);
  }
}

}  // namespace

void for_each_image(const Geometry& geometry, int level, const Box& box,
                    const std::function<void(const Box& part, const Int3& shift)>& visit) {
  if (box.empty()) return;
  const Box domain = geometry.box(level);
  const Int3 first = geometry.wrapped(level, box.begin) - box.begin,
             last = geometry.wrapped(level, box.end - all_axes(1)) - (box.end - all_axes(1));
  for (int z = first.z; z >= last.z; z -= domain.end.z)
    for (int y = first.y; y >= last.y; y -= domain.end.y)
      for (int x = first.x; x >= last.x; x -= domain.end.x)
        if (const Box part = intersection(domain, box.shifted({x, y, z})); !part.empty()) visit(part, {x, y, z});
}

Box existing_part(const BlockTree& tree, int level, const Box& box) {
  return part_where(tree, level, box, [&](int depth) { return depth >= level; });
}

void for_each_leaf_in(const BlockTree& tree, int level, const Box& box,
                      const std::function<void(int leaf, const Box& cells)>& visit) {
  for_each_block_in(tree, level, box, [&](const Box& cells, const Int3& /*shift*/, int depth) {
    if (depth == level) visit(tree.covering_node(level, cells.begin), cells);
  });
}

Window make_window(const BlockTree& tree, std::vector<Box> worked, int reach, std::vector<Box> read) {
  const int levels = tree.finest_level() + 1;
  worked.resize(levels);
  read.resize(levels);
  Window window{std::move(worked), std::move(read), std::vector<Box>(levels)};
  for (int level = levels - 1; level >= 0; --level) {
    Box& filled = window.filled[level];
    if (!window.worked[level].empty()) filled = hull(filled, window.worked[level].grown(reach));
    const Box absent = part_where(tree, level, filled, [&](int depth) { return depth < level; });
    if (!absent.empty()) window.filled[level - 1] = hull(window.filled[level - 1], absent.coarsened().grown(1));
  }
  for (int level = 0; level < levels; ++level) {
    window.held[level] = hull(window.held[level], window.filled[level]);
    const Box covered = part_where(tree, level, window.filled[level], [&](int depth) { return depth > level; });
    if (!covered.empty()) window.held[level + 1] = covered.refined();
    span_short_axes(tree.geometry(), level, window);
  }
  return window;
}

}  // namespace bettong::reference
