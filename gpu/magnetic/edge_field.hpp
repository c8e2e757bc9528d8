// The electric field on the edges of a rank's leaves. See physics/magnetic/induction.hpp.
//
// A block finds the edges inside it alone. For those on its surface, the "rim", it collects the corner values of all
// four quadrants from its neighbours, so that no halo needs a diagonal cell and every block adds them in one order.
#pragma once

#include "gpu/gas/sweep.hpp"
#include "physics/magnetic/induction.hpp"

namespace bettong::gpu {

// An edge has the index of the cell that it is the lowest edge of, which may lie just above the block.
struct EdgeField {
  double *values = nullptr, *rims = nullptr;
  int size = 0, fields = 0;         // of the gas, whose output lends its faces to the rims until they are joined
  const int* bare_faces = nullptr;  // by slot, a bit for each face with a coarser leaf or nothing beyond it

  BETTONG_INLINE static Region region(int slot, int axis, int size) {
    const int row = size + 1;
    return {(std::int64_t{3} * slot + axis) * row * row * row, {1, row, row * row}, 0};
  }
  BETTONG_INLINE double& operator()(int slot, int axis, const Int3& edge) const {
    return values[region(slot, axis, size).offset(edge)];
  }

  // The edges of a cell, as physics::induce takes them.
  BETTONG_INLINE auto of_cell(int slot, const Int3& cell) const {
    return [this, slot, cell](int axis, int first, int second) {
      return (*this)(slot, axis, cell + along((axis + 1) % 3, first) + along((axis + 2) % 3, second));
    };
  }

  // Through a face of a cell, once the edges are joined. Zero for isothermal gas.
  BETTONG_INLINE double poynting_flux(const Sweep& sweep, int slot, const Int3& cell, int face) const {
    if (sweep.gas.is_isothermal()) return 0;
    return physics::poynting_flux_of_edges(
        face, of_cell(slot, cell), physics::centred_field(sweep.input(slot, cell), sweep.gas),
        physics::centred_field(sweep.input.near(slot, cell + step_of(face)), sweep.gas));
  }

  // Seen along an axis, the rim is a ring of 4 size places: two whole rows along the first axis, then the two sides.
  BETTONG_INLINE static int ring_place(int first, int second, int size) {
    if (second == 0 || second == size) return (second == 0 ? 0 : size + 1) + first;
    return (first == 0 ? 2 * size + 1 : 3 * size) + second;
  }
  BETTONG_INLINE Int3 edge_on_ring(int axis, int place, int depth) const {
    const bool in_row = place < 2 * (size + 1);
    const int first = in_row ? place % (size + 1) : (place <= 3 * size ? 0 : size);
    const int second = in_row ? place / (size + 1) * size : place - (place <= 3 * size ? 2 * size + 1 : 3 * size);
    return along(axis, depth) + along((axis + 1) % 3, first) + along((axis + 2) % 3, second);
  }

  // By (along the axis, place on the ring). Each of the six faces holds two rings, which is all its room in a block
  // of 8.
  BETTONG_INLINE static Region rim_region(int slot, int axis, int quadrant, int size, int fields) {
    const int ring = 4 * axis + quadrant, row = size * fields;
    return {
        block_region(slot, size, fields).origin + (fields - field::faces + ring / 2) * size + ring % 2 * 4 * size * row,
        {1, row, 0},
        0};
  }
  BETTONG_INLINE double& corner(int slot, int axis, int quadrant, const Int3& edge) const {
    return rims[rim_region(slot, axis, quadrant, size, fields)
                    .offset({edge[axis], ring_place(edge[(axis + 1) % 3], edge[(axis + 2) % 3], size), 0})];
  }

  // -1 or 1 on the block's lower or upper face.
  BETTONG_INLINE int side_of(int index) const { return index == 0 ? -1 : (index == size ? 1 : 0); }
  BETTONG_INLINE bool is_on_rim(int axis, const Int3& edge) const {
    return side_of(edge[(axis + 1) % 3]) != 0 || side_of(edge[(axis + 2) % 3]) != 0;
  }

  // Whether the lower face of a cell across an axis has no upwind bias.
  BETTONG_INLINE bool is_bare(int slot, int axis, int index) const {
    return side_of(index) != 0 && ((bare_faces[slot] >> (2 * axis + (index == 0 ? 0 : 1))) & 1) != 0;
  }
};

// A hydro stage of magnetised gas. Its sweep leaves the energies unfinished.
struct MagneticSweep {
  Sweep gas;
  EdgeField edges;
  BlockField troubled;  // with no data unless the stage is redone
};

}  // namespace bettong::gpu
