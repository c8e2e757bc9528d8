#include "app/commands/finer_field.hpp"

#include <cmath>

#include "io/snapshot/field_names.hpp"
#include "physics/magnetic/level_transfer.hpp"
#include "reference_cpu/window.hpp"

namespace bettong::app {

namespace {

// The faces of a box of one level's cells, across periodic faces too. A cell that the level lacks has NaN.
class StoredFaces {
 public:
  StoredFaces(const io::Plotfile& snapshot, const Geometry& geometry, int level, const Box& box)
      : box_(box), values_(field::faces * box.count(), NAN) {
    if (level >= static_cast<int>(snapshot.levels.size())) return;
    reference::for_each_image(geometry, level, box, [&](const Box& /*part*/, const Int3& shift) {
      for (int face = 0; face < field::faces; ++face)
        snapshot.read(level, box.shifted(shift), snapshot.find_field(io::face_field_names[face]).value(),
                      &values_[face * box.count()]);
    });
  }

  double operator()(const Int3& cell, int face) const { return values_[face * box_.count() + box_.offset(cell)]; }

 private:
  Box box_;
  std::vector<double> values_;
};

// The two cells of a face give the same bits: a slope needs the neighbours of both.
double quarter(const StoredFaces& stored, const Int3& cell, int face, int octant) {
  const Int3 across = along(face / 2, 2 * (face % 2) - 1);
  const bool is_shared = !std::isnan(stored(cell + across, face));
  const auto value = [&](const Int3& at) {
    return is_shared ? 0.5 * (stored(at, face) + stored(at + across, face ^ 1)) : stored(at, face);
  };
  return physics::quarter_of_face(
      [&](const Int3& step) { return value(std::isnan(value(cell + step)) ? cell : cell + step); }, face / 2, octant);
}

}  // namespace

void fill_finer_field(const io::Plotfile& snapshot, const Settings& settings, int level, const Box& box,
                      double* values) {
  Geometry geometry = settings.mesh.geometry;
  geometry.cells = geometry.cells / 2;
  const StoredFaces stored(snapshot, geometry, level, box.coarsened().grown(1)),
      finer(snapshot, geometry, level + 1, box.grown(1));
  for_each_cell(box.coarsened(), [&](const Int3& parent) {
    const auto face_of = [&](int octant, int face) -> double& {
      return values[(settings.gas.fields() + face) * box.count() + box.offset(2 * parent + octant_offset(octant))];
    };
    for (int face = 0; face < field::faces; ++face)
      for (int n = 0; n < 4; ++n) {
        const int octant = physics::child_on_face(face, n & 1, n >> 1);
        const double held = finer(2 * parent + octant_offset(octant) + along(face / 2, 2 * (face % 2) - 1), face ^ 1);
        face_of(octant, face) = std::isnan(held) ? quarter(stored, parent, face, octant) : held;
      }
    physics::fill_inner_faces(face_of);
  });
}

}  // namespace bettong::app
