#include "reference_cpu/levels.hpp"

#include "physics/magnetic/domain_faces.hpp"
#include "physics/magnetic/level_transfer.hpp"

namespace bettong::reference {
namespace {

// A reflecting face mirrors the gas inside it; an open face repeats the last cell.
void fill_beyond_faces(Array& array, const Geometry& geometry, int level, const FieldRules& rules) {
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
        array(cell)[n] = mirrors && rules.reverses(n, axis) ? -array(source)[n] : array(source)[n];
      if (mirrors && array.has_faces())
        physics::mirror_field(array(source), array(cell + along(axis, (i < 0 ? 0 : last) - i)), array.first_face(),
                              axis, i < 0 ? -1 : 1, geometry.face_for_field(axis, i < 0 ? -1 : 1), array(cell));
    });
  }
}

Status status_in(const BlockTree& tree, int level, const Int3& cell) {
  const std::optional<BlockKey> deepest = tree.covering_block(level + 1, 2 * tree.geometry().wrapped(level, cell));
  return !deepest || deepest->level < level ? Status::absent
                                            : (deepest->level == level ? Status::leaf : Status::covered);
}

}  // namespace

std::int64_t Array::place_of_image(Int3 cell) const {
  for (int axis = 0; axis < 3; ++axis)
    if (const int period = (*period_)[axis];
        period > 0 && (cell[axis] < box_.begin[axis] || cell[axis] >= box_.end[axis]))
      cell[axis] = box_.begin[axis] + ((cell[axis] - box_.begin[axis]) % period + period) % period;
  return box_.contains(cell) ? box_.offset(cell) : box_.count();
}

void prolong(const Array& coarse, const Int3& cell, physics::Children kind, CellValues child, const FieldRules& rules,
             ScalarSet mass_fractions) {
  const auto near = [&](const Int3& step) { return coarse(coarsen(cell) + step); };
  if (coarse.has_faces()) physics::prolong_faces(near, octant_of(cell), coarse.first_face(), child);
  if (rules.is_gas)
    return physics::prolong_gas(near, octant_of(cell), coarse.first_face(), kind, child, mass_fractions);
  for (int n = 0; n < coarse.fields(); ++n)
    child[n] = rules.is_constant(n)
                   ? near({})[n]
                   : physics::prolonged([&](const Int3& step) { return near(step)[n]; }, octant_of(cell));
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
  worked_ = filled_ = boxes_;
  places_ = new_field(0);
}

Levels::Levels(const BlockTree& tree, const Window& window)
    : geometry_(tree.geometry()),
      tree_(tree),
      boxes_(window.held),
      worked_(window.worked),
      filled_(window.filled),
      places_(new_field(0)) {
  const int size = tree.block_size();
  for (int level = 0; level < count(); ++level) {
    std::vector<Status>& statuses = status_.emplace_back(boxes_[level].count(), Status::absent);
    for_each_image(geometry_, level, boxes_[level], [&](const Box& part, const Int3& shift) {
      for_each_cell({part.begin / size, (part.end - all_axes(1)) / size + all_axes(1)}, [&](const Int3& index) {
        const Status of_block = status_in(tree, level, size * index);
        for_each_cell(intersection(part, {size * index, size * (index + all_axes(1))}),
                      [&](const Int3& cell) { statuses[boxes_[level].offset(cell - shift)] = of_block; });
      });
    });
  }
}

std::optional<Int3> Levels::period(int level) const {
  if (!tree_) return std::nullopt;
  Int3 cells = geometry_.box(level).end;
  for (int axis = 0; axis < 3; ++axis) cells[axis] *= geometry_.is_periodic(axis) ? 1 : 0;
  return cells;
}

Status Levels::status(int level, const Int3& cell) const {
  if (level >= count()) return Status::absent;
  if (tree_) {
    const std::int64_t place = place_of(level, cell);
    return place < boxes_[level].count() ? status_[level][place] : status_in(*tree_, level, cell);
  }
  const Int3 inside = geometry_.wrapped(level, cell);
  return boxes_[level].contains(inside) ? status_[level][boxes_[level].offset(inside)] : Status::absent;
}

int Levels::level_at(const Real3& position) const {
  int level = 0;
  while (status(level, geometry_.cell_of(level, position)) == Status::covered) ++level;
  return level;
}

Field Levels::new_field(int fields, int margin, bool has_faces) const {
  Field values;
  for (int level = 0; level < count(); ++level)
    values.emplace_back(boxes_[level].empty() ? Box{} : boxes_[level].grown(margin), fields, period(level), has_faces);
  return values;
}

void Levels::restrict_all(Field& values) const {
  for (int level = count() - 2; level >= 0; --level) restrict_to(level, values);
}

void Levels::restrict_to(int level, Field& values) const {
  for_each(Status::covered, level, [&](const Int3& cell) {
    const int first_face = values[level].first_face();
    for (int n = 0; n < values[level].fields(); ++n) {
      const auto child = [&](int octant) { return values[level + 1](2 * cell + octant_offset(octant))[n]; };
      values[level](cell)[n] =
          n < first_face ? physics::restricted(child) : physics::restricted_face(n - first_face, child);
    }
  });
}

Field Levels::extended(Field values, const FieldRules& rules, ScalarSet mass_fractions) const {
  restrict_all(values);
  const int fields = values[0].fields();
  Field result;
  for (int level = 0; level < count(); ++level) {
    result.emplace_back(tree_ ? filled_[level] : boxes_[level].grown(physics::hydro_reach), fields, period(level),
                        values[0].has_faces());
    for_each_cell(result[level].box(), [&](const Int3& cell) {
      const Int3 inside = geometry_.wrapped(level, cell);
      if (!geometry_.box(level).contains(inside)) return;
      if (status(level, cell) == Status::absent)
        prolong(result[level - 1], cell, physics::Children::halo, result[level](cell), rules, mass_fractions);
      else
        for (int n = 0; n < fields; ++n) result[level](cell)[n] = values[level](inside)[n];
    });
    fill_beyond_faces(result[level], geometry_, level, rules);
  }
  return result;
}

}  // namespace bettong::reference
