// What the faces of the domain do to the field. `outward` is -1 for a lower face and 1 for an upper.
//
// A wall conducts perfectly: gas slides along it where no field crosses it, and is tied to it where one does. A plane
// of symmetry mirrors a field that runs along it as a wall does, and reverses the other components of one that crosses
// it.
#pragma once

#include "physics/magnetic/field.hpp"
#include "physics/mesh/domain_faces.hpp"

namespace bettong::physics {

// Whether more field than round-off crosses a cell's face. `faces` begins with the lower x face.
BETTONG_INLINE bool is_threaded(ConstCellValues faces, int axis, int outward) {
  double size = 0;
  for (int face = 0; face < field::faces; ++face) size = maximum(size, magnitude(faces[face]));
  return magnitude(faces[2 * axis + (outward > 0 ? 1 : 0)]) > 1e-9 * size;
}

// Finishes the image of a cell, whose gas is mirrored already. `at_face` is the last cell of its row. Halos need only
// the mean of an image's two faces across the mirror, so those are not swapped.
BETTONG_INLINE void mirror_field(ConstCellValues cell, ConstCellValues at_face, int first_face, int axis, int outward,
                                 Boundary kind, CellValues image) {
  const bool threaded = is_threaded({&at_face[first_face], at_face.stride}, axis, outward);
  for (int face = 0; face < field::faces; ++face) {
    const bool reverses = face / 2 == axis ? !threaded : threaded && kind == Boundary::symmetry;
    image[first_face + face] = reverses ? -cell[first_face + face] : cell[first_face + face];
  }
  for (int n = 0; n < 3 && threaded && kind == Boundary::reflecting; ++n)
    image[field::momentum + n] = -cell[field::momentum + n];
}

// The velocity across a diode that it takes from the field: as far as both the gas and its field lines move inwards.
// Stopping the field where gas only flows along it would do work on the gas, without end.
BETTONG_INLINE double stopped_velocity(const Real3& v, const Real3& b, int axis, int outward) {
  const double squared = dot(b, b), of_lines = squared > 0 ? v[axis] - dot(v, b) / squared * b[axis] : 0;
  return outward * minimum(maximum(outward * v[axis], outward * of_lines), 0);
}

// The corner value of a cell on an edge along `axis`, which may lie in faces of the domain. `outward` is of those
// across the first and the second axis, or zero for none.
BETTONG_INLINE double corner_at_domain_faces(double value, ConstCellValues cell, int axis, int outward_first,
                                             int outward_second, const Geometry& geometry, const GasSettings& gas) {
  const Real3 b = centred_field(cell, gas);
  double let_in = 0;  // the part of -v x b that a closed diode stops
  for (int turn = 1; turn <= 2; ++turn) {
    const int across = (axis + turn) % 3, outward = turn == 1 ? outward_first : outward_second;
    if (outward == 0) continue;
    const Boundary kind = geometry.face_for_field(across, outward);
    if (kind == Boundary::reflecting ||
        (kind == Boundary::symmetry && !is_threaded({&cell[gas.fields()], cell.stride}, across, outward)))
      return 0;
    if (kind != Boundary::diode) continue;
    const double velocity = stopped_velocity(cell.vector(field::momentum) / cell[field::density], b, across, outward);
    let_in += (turn == 1 ? -velocity : velocity) * b[(axis + 3 - turn) % 3];
  }
  return value - let_in;
}

// The field's stress on a closed diode, and the energy that it still carries across. The engines take the latter from
// the edges.
BETTONG_INLINE WallFlux field_on_diode(ConstCellValues cell, int axis, int outward, const GasSettings& gas) {
  if (!gas.is_magnetic) return {};
  const double normal = per_root_4pi * cell[gas.fields() + 2 * axis + (outward > 0 ? 1 : 0)];
  const Real3 b = centred_field(cell, gas), v = cell.vector(field::momentum) / cell[field::density];
  Real3 along_face = b;
  along_face[axis] = 0;
  WallFlux flux{-normal * along_face, 0};
  if (!gas.is_isothermal())
    flux.energy =
        dot(flux.momentum, v) + (v[axis] - stopped_velocity(v, b, axis, outward)) * dot(along_face, along_face);
  flux.momentum[axis] = magnetic_energy(along_face) - 0.5 * normal * normal;
  return flux;
}

}  // namespace bettong::physics
