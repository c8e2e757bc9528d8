#include "reference_cpu/levels.hpp"

namespace bettong::reference {
namespace {

// A reflecting face mirrors the gas inside it; an open face repeats the last cell.
void fill_beyond_faces(Array& array, const Geometry& geometry, int level) {
  for (int axis = 0; axis < 3; ++axis) {
    if (geometry.is_periodic(axis)) continue;
    const int last = geometry.box(level).end[axis] - 1;
    for_each_cell(array.box(), [&](const Int3& cell) {
      const int i = cell[axis];
      if (i >= 0 && i <= last) return;
      const bool mirrors = reflects(geometry.face(axis, i < 0 ? -1 : 1));
      Int3 source = cell;
      source[axis] = i < 0 ? (mirrors ? -1 - i : 0) : (mirrors ? 2 * last + 1 - i : last);
      for (int n = 0; n < array.fields(); ++n)
        array(cell)[n] = mirrors && n == field::momentum + axis ? -array(source)[n] : array(source)[n];
    });
  }
}

}  // namespace

void prolong(const Array& coarse, const Int3& cell, physics::Children kind, CellValues child) {
  const auto near = [&](const Int3& step) { return coarse(coarsen(cell) + step); };
  if (coarse.fields() >= field::first_scalar)
    return physics::prolong_gas(near, octant_of(cell), coarse.fields(), kind, child);
  for (int n = 0; n < coarse.fields(); ++n)
    child[n] = physics::prolonged([&](const Int3& step) { return near(step)[n]; }, octant_of(cell));
}

Levels::Levels(const BlockTree& tree) : geometry_(tree.geometry()), boxes_(tree.finest_level() + 1) {
  for (int node = 0; node < tree.size(); ++node)
    boxes_[tree[node].level] = hull(boxes_[tree[node].level], tree.box(node));
  for (const Box& box : boxes_) status_.emplace_back(box.count(), Status::absent);
  for (int node = 0; node < tree.size(); ++node) {
    const int level = tree[node].level;
    for_each_cell(tree.box(node), [&](const Int3& cell) {
      status_[level][boxes_[level].offset(cell)] = tree[node].is_leaf() ? Status::leaf : Status::covered;
    });
  }
}

Status Levels::status(int level, const Int3& cell) const {
  const Int3 inside = geometry_.wrapped(level, cell);
  if (level >= count() || !boxes_[level].contains(inside)) return Status::absent;
  return status_[level][boxes_[level].offset(inside)];
}

int Levels::level_at(const Real3& position) const {
  int level = 0;
  while (status(level, geometry_.cell_of(level, position)) == Status::covered) ++level;
  return level;
}

Field Levels::new_field(int fields, int margin) const {
  Field values;
  for (const Box& box : boxes_) values.emplace_back(box.grown(margin), fields);
  return values;
}

void Levels::restrict_all(Field& values) const {
  for (int level = count() - 2; level >= 0; --level) restrict_to(level, values);
}

void Levels::restrict_to(int level, Field& values) const {
  for_each(Status::covered, level, [&](const Int3& cell) {
    for (int n = 0; n < values[level].fields(); ++n)
      values[level](cell)[n] =
          physics::restricted([&](int octant) { return values[level + 1](2 * cell + octant_offset(octant))[n]; });
  });
}

Field Levels::extended(Field values) const {
  restrict_all(values);
  const int fields = values[0].fields();
  Field result = new_field(fields, physics::hydro_reach);
  for (int level = 0; level < count(); ++level) {
    for_each_cell(result[level].box(), [&](const Int3& cell) {
      const Int3 inside = geometry_.wrapped(level, cell);
      if (!geometry_.box(level).contains(inside)) return;
      if (status(level, cell) == Status::absent)
        prolong(result[level - 1], cell, physics::Children::halo, result[level](cell));
      else
        for (int n = 0; n < fields; ++n) result[level](cell)[n] = values[level](inside)[n];
    });
    fill_beyond_faces(result[level], geometry_, level);
  }
  return result;
}

}  // namespace bettong::reference
