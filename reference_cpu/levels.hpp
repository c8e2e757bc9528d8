// The reference engine's mesh: one array per level, over the box around that level's cells.
#pragma once

#include <optional>
#include <vector>

#include "core/block_tree.hpp"
#include "core/state.hpp"
#include "physics/mesh/gas_prolongation.hpp"
#include "reference_cpu/window.hpp"

namespace bettong::reference {

// Several numbers for each cell of a box. A window's array has a period along each axis, or zero, and finds a cell by
// any of its indices; all cells that it lacks share one spare place, whose values reach no result that counts.
class Array {
 public:
  Array(const Box& box, int fields, const std::optional<Int3>& period = {}, bool has_faces = false)
      : box_(box), fields_(fields), has_faces_(has_faces), period_(period), values_((box.count() + 1) * fields) {}

  const Box& box() const { return box_; }
  int fields() const { return fields_; }
  bool has_faces() const { return has_faces_; }  // the last fields are those of magnetised gas
  int first_face() const { return fields_ - (has_faces_ ? field::faces : 0); }
  CellValues operator()(const Int3& cell) { return {&values_[place_of(cell) * fields_]}; }
  ConstCellValues operator()(const Int3& cell) const { return {&values_[place_of(cell) * fields_]}; }

  std::int64_t place_of(const Int3& cell) const {
    return !period_ || box_.contains(cell) ? box_.offset(cell) : place_of_image(cell);
  }

 private:
  std::int64_t place_of_image(Int3 cell) const;

  Box box_;
  int fields_;
  bool has_faces_;
  std::optional<Int3> period_;
  std::vector<double> values_;
};

using Field = std::vector<Array>;  // by level

// A cell from the level below it.
void prolong(const Array& coarse, const Int3& cell, physics::Children kind, CellValues child, const FieldRules& rules,
             ScalarSet mass_fractions = {});

// Calls visit(axis, outward, neighbour, face) for the six faces of a cell. `face` indexes the fluxes.
template <class Visit>
void for_each_face(const Int3& cell, Visit&& visit) {
  for (int axis = 0; axis < 3; ++axis) {
    visit(axis, -1, cell - along(axis, 1), cell);
    visit(axis, 1, cell + along(axis, 1), cell + along(axis, 1));
  }
}

// The mean of value(face) over the four faces of the next level that a cell's face has, where its neighbour is covered.
template <class Value>
double mean_of_fine_faces(const Geometry& geometry, int level, const Int3& neighbour, int axis, int outward,
                          Value value) {
  const Int3 first = 2 * geometry.wrapped(level, neighbour) + along(axis, outward < 0 ? 2 : 0);
  return physics::restricted_flux(
      [&](int a, int b) { return value(first + along(axis == 0 ? 1 : 0, a) + along(axis == 2 ? 1 : 2, b)); });
}

enum class Status : char { absent, leaf, covered };

// Which cells exist on which level.
class Levels {
 public:
  explicit Levels(const BlockTree& tree);

  // Arrays hold only the window, and loops over leaves visit only its worked ones.
  Levels(const BlockTree& tree, const Window& window);

  const Geometry& geometry() const { return geometry_; }
  int count() const { return static_cast<int>(boxes_.size()); }
  const Box& box(int level) const { return boxes_[level]; }

  const Box& worked(int level) const { return worked_[level]; }

  // Tells the cells of a level apart.
  std::int64_t place_of(int level, const Int3& cell) const { return places_[level].place_of(cell); }

  // Looks across periodic faces. Beyond other faces every cell is absent.
  Status status(int level, const Int3& cell) const;

  int level_at(const Real3& position) const;

  // Zeros, over each level's box and a margin around it.
  Field new_field(int fields, int margin = 0, bool has_faces = false) const;
  Field new_gas(const GasSettings& gas) const { return new_field(gas.all_fields(), 0, gas.is_magnetic); }

  template <class Visit>
  void for_each(Status wanted, int level, Visit&& visit) const {
    for_each_cell(wanted == Status::leaf ? worked_[level] : filled_[level], [&](const Int3& cell) {
      if (status_[level][boxes_[level].offset(cell)] == wanted) visit(tree_ ? geometry_.wrapped(level, cell) : cell);
    });
  }

  template <class Visit>
  void for_each_leaf(Visit&& visit) const {
    for (int level = 0; level < count(); ++level)
      for_each(Status::leaf, level, [&](const Int3& cell) { visit(level, cell); });
  }

  // Gives every covered cell the mean of its children.
  void restrict_all(Field& values) const;
  void restrict_to(int level, Field& values) const;

  // Cell values, defined everywhere within the hydro's reach of each level's box, or in a window's filled boxes: a
  // covered cell is the mean of its children, an absent one is prolonged from the level below, and beyond a face its
  // boundary condition holds.
  Field extended(Field values, const FieldRules& rules, ScalarSet mass_fractions = {}) const;

 private:
  std::optional<Int3> period(int level) const;

  Geometry geometry_;
  std::optional<BlockTree> tree_;  // for a window: it knows the cells beyond
  std::vector<Box> boxes_, worked_, filled_;
  Field places_;  // of no values
  std::vector<std::vector<Status>> status_;
};

}  // namespace bettong::reference
