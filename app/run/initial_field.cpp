#include "app/run/initial_field.hpp"

#include <fmt/format.h>

#include "app/run/checkpoint.hpp"
#include "core/error.hpp"
#include "io/snapshot/centred_field.hpp"
#include "io/snapshot/field_names.hpp"
#include "physics/magnetic/induction.hpp"

namespace bettong::app {

namespace {

// Whether it is a snapshot of Bettong on this very mesh, and periodic wherever that is.
bool fits(const io::Plotfile& file, const MeshSettings& mesh, const BlockTree& tree) {
  if (!file.find_field(io::face_field_names[0])) return false;
  try {
    return !newly_periodic_axis(file.path(), mesh.geometry) && stored_tree(file, mesh, 1) == tree;
  } catch (const InputError&) {
    return false;  // it has no case, or another mesh
  }
}

}  // namespace

InitialField::InitialField(const Case& the_case, const BlockTree& tree, const io::Plotfile* file)
    : case_(the_case), tree_(tree) {
  if (!the_case.settings.gas.is_magnetic || file == nullptr || !io::CentredField(*file).exists()) return;
  if (fits(*file, the_case.settings.mesh, tree)) {
    fitting_ = file;
    return;
  }
  stored_ = io::read_field(*file, the_case.settings, tree);
  if (stored_->change > 1e-13)
    notice_ =
        fmt::format("{}: its magnetic field was made divergence-free, which changed it by {:.3g}% (root mean square).",
                    file->path().string(), 100 * stored_->change);
}

// From a cell's lowest corner, in cells. Periodic images give the same bits.
Real3 InitialField::position(int level, const Int3& cell, const Real3& shift) const {
  const Geometry& geometry = tree_.geometry();
  const Int3 own = geometry.wrapped(level, cell), cells = geometry.box(level).end;
  return geometry.middle() +
         geometry.spacing(level) * (Real3{own.x - 0.5 * cells.x, own.y - 0.5 * cells.y, own.z - 0.5 * cells.z} + shift);
}

// An edge that touches a finer level takes the mean of its halves, as it does in a step.
double InitialField::potential_on_edge(int level, const Int3& cell, int axis) const {
  const auto sample = [&](int on, const Int3& at) {
    Real3 shift;
    shift[axis] = 0.5;
    return case_.problem.vector_potential(position(on, at, shift))[axis];
  };
  const int size = tree_.block_size();
  const bool is_on_rim = cell[(axis + 1) % 3] % size == 0 || cell[(axis + 2) % 3] % size == 0;
  for (int quadrant = 0; quadrant < 4 && is_on_rim; ++quadrant) {
    const Int3 beside = tree_.geometry().wrapped(level, cell + physics::step_to_quadrant(axis, quadrant));
    if (const std::optional<BlockKey> block = tree_.covering_block(level + 1, 2 * beside);
        block && block->level > level)
      return 0.5 * (sample(level + 1, 2 * cell) + sample(level + 1, 2 * cell + along(axis, 1)));
  }
  return sample(level, cell);
}

void InitialField::fill(int level, const Box& box, double* values) {
  const Settings& settings = case_.settings;
  if (!settings.gas.is_magnetic) return;
  std::vector<double> given(field::faces * box.count());
  for (int face = 0; face < field::faces && fitting_ != nullptr; ++face)
    fitting_->read(level, box, fitting_->find_field(io::face_field_names[face]).value(), &given[face * box.count()]);
  const Box edges{box.begin, box.end + all_axes(1)};
  std::vector<Real3> potential(edges.count());
  for (int axis = 0; axis < 3 && case_.problem.vector_potential; ++axis)
    for_each_cell({edges.begin, edges.end - along(axis, 1)}, [&](const Int3& edge) {
      potential[edges.offset(edge)][axis] = potential_on_edge(level, edge, axis);
    });
  for_each_cell(box, [&](const Int3& cell) {
    Real3 constant = settings.initial_field;
    if (case_.problem.layered_field) constant += case_.problem.layered_field(position(level, cell, {0.5, 0.5, 0.5}));
    for (int face = 0; face < field::faces; ++face) {
      const int axis = face / 2, first = (axis + 1) % 3, second = (axis + 2) % 3;
      const Int3 lowest = cell + along(axis, face % 2);
      const auto rise = [&](int of, int across) {
        return potential[edges.offset(lowest + along(across, 1))][of] - potential[edges.offset(lowest)][of];
      };
      values[(settings.gas.fields() + face) * box.count() + box.offset(cell)] =
          (constant[axis] + (rise(second, first) - rise(first, second)) / tree_.geometry().spacing(level)) +
          (stored_ ? stored_->faces(level, cell)[face] : given[face * box.count() + box.offset(cell)]);
    }
  });
}

}  // namespace bettong::app
