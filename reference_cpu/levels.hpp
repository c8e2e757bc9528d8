// The reference engine's mesh: one array per level, over the box around that level's cells.
#pragma once

#include <vector>

#include "core/block_tree.hpp"
#include "core/state.hpp"
#include "physics/mesh/gas_prolongation.hpp"

namespace bettong::reference {

// Several numbers for each cell of a box.
class Array {
 public:
  Array(const Box& box, int fields) : box_(box), fields_(fields), values_(box.count() * fields) {}

  const Box& box() const { return box_; }
  int fields() const { return fields_; }
  CellValues operator()(const Int3& cell) { return {&values_[box_.offset(cell) * fields_]}; }
  ConstCellValues operator()(const Int3& cell) const { return {&values_[box_.offset(cell) * fields_]}; }

 private:
  Box box_;
  int fields_;
  std::vector<double> values_;
};

using Field = std::vector<Array>;  // by level

// A cell from the level below it. An array with the fields of gas is taken for gas.
void prolong(const Array& coarse, const Int3& cell, physics::Children kind, CellValues child);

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

  const Geometry& geometry() const { return geometry_; }
  int count() const { return static_cast<int>(boxes_.size()); }
  const Box& box(int level) const { return boxes_[level]; }

  // Looks across periodic faces. Beyond other faces every cell is absent.
  Status status(int level, const Int3& cell) const;

  int level_at(const Real3& position) const;

  // Zeros, over each level's box and a margin around it.
  Field new_field(int fields, int margin = 0) const;

  template <class Visit>
  void for_each(Status wanted, int level, Visit&& visit) const {
    for_each_cell(boxes_[level], [&](const Int3& cell) {
      if (status_[level][boxes_[level].offset(cell)] == wanted) visit(cell);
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

  // Cell values, defined everywhere within the hydro's reach of each level's box: a covered cell is the mean of its
  // children, an absent one is prolonged from the level below, and beyond a face its boundary condition holds.
  Field extended(Field values) const;

 private:
  Geometry geometry_;
  std::vector<Box> boxes_;
  std::vector<std::vector<Status>> status_;
};

}  // namespace bettong::reference
