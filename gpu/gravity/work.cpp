#include "gpu/gravity/work.hpp"

#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "physics/gravity/external.hpp"
#include "physics/gravity/work.hpp"

namespace bettong::gpu {

namespace {

void fill_fixed_potential(const Mesh& mesh, const ExternalPotential& external, const PaddedField& potential) {
  const LeafView view = mesh.leaf_view();
  for_lanes(
      "fixed potential", shape_for(mesh.loops()), mesh.leaves(), all_axes(view.size + 2),
      KOKKOS_LAMBDA(const Lane& lane) {
        const BlockInfo block = view.blocks[lane.item];
        lane.for_each([&](const Int3& place) {
          const Int3 cell = place - all_axes(1);
          potential(lane.item, cell) =
              physics::external_potential(external, view.geometry.centre(block.level, block.first_cell + cell));
        });
      });
}

bool ends_potential(const Mesh& mesh, int slot, int face, const GravitySettings& gravity) {
  const BlockTree& tree = mesh.tree();
  const int node = mesh.partition().nodes()[slot];
  const Int3 beyond = tree.box(node).begin + tree.block_size() * step_of(face);
  return !tree.geometry().box(tree[node].level).contains(beyond) &&
         physics::ends_potential(tree.geometry(), axis_of(face), gravity);
}

// Books the energy that crosses the faces of the domain, and notes that at level edges.
void move_energy(const Mesh& mesh, const DeviceArray<RecordedFace>& list, const FaceField& moved,
                 const PaddedField& potential, double* noted, const TallyView& books) {
  const LeafView view = mesh.leaf_view();
  for_face_cells(
      "move potential energy", mesh, list,
      KOKKOS_LAMBDA(const RecordedFace& face, const Int3& place, const Worker& worker) {
        const Int3 cell = cell_at_face(place, face.face, view.size);
        const double energy =
            physics::energy_moved(moved(face.slot, axis_of(face.face), face_of(cell, face.face)),
                                  potential(face.slot, cell), potential(face.slot, cell + step_of(face.face)));
        if (face.own != not_recorded) face_region(face.own, view.size, 1).at(noted, place)[0] = energy;
        Tally tally(books, worker);
        if (face.ends_potential) physics::book_energy_moved(energy, outward_of(face.face), view.dx(face.slot), tally);
      });
}

void correct_work(const Mesh& mesh, const DeviceArray<RecordedFace>& list, const double* noted,
                  const BlockField& excess) {
  const LeafView view = mesh.leaf_view();
  for_face_cells(
      "correct work", mesh, list, KOKKOS_LAMBDA(const RecordedFace& face, const Int3& place, const Worker&) {
        const auto energy = [&](std::int64_t origin) { return face_region(origin, view.size, 1).at(noted, place)[0]; };
        excess(face.slot, cell_at_face(place, face.face, view.size))[0] += physics::work_at_finer_level(
            energy(face.own), energy(face.fine), outward_of(face.face), view.dx(face.slot));
      });
}

void mark_falling_gas(const Mesh& mesh, const BlockField& marks, const BlockField& gas, const PaddedField& potential,
                      const GasSettings& settings, const Slots& slots) {
  const LeafView view = mesh.leaf_view();
  if (mesh.is_vectorised())
    return for_each_on_host("mark falling gas", slots.count(), [&](int item, int /*worker*/) {
      const int slot = slots.on_host[item];
      simd::mark_falling_block(marks, gas, potential, slot, view.dx(slot), settings);
    });
  const int* list = slots.on_device.data();
  for_lanes(
      "mark falling gas", shape_for(mesh.loops()), slots.count(), all_axes(view.size), KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = list[lane.item];
        lane.for_each([&](const Int3& cell) {
          double& mark = marks(slot, cell)[0];
          mark = physics::mark_in_potential(
              mark, gas(slot, cell), [&](const Int3& step) { return potential(slot, cell + step); }, view.dx(slot),
              settings);
        });
      });
}

void settle_cells(const Mesh& mesh, const simd::WorkFields& fields, const GasSettings& gas, const TallyView& books) {
  const LeafView view = mesh.leaf_view();
  if (mesh.is_vectorised())
    return for_each_on_host("settle work", mesh.leaves(), [&](int slot, int worker) {
      simd::settle_block(fields, slot, view.dx(slot), gas, books.replica(worker));
    });
  for_leaf_columns(
      "settle work", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = lane.item;
        HeldTally<> tally(books, lane.worker);
        lane.for_each([&](const Int3& cell) {
          physics::settle_cell(
              fields.gas(slot, cell), fields.excess(slot, cell)[0], fields.marks(slot, cell)[0],
              [&](int axis, int side) { return fields.moved(slot, axis, cell + along(axis, side)); },
              [&](const Int3& step) { return fields.potential(slot, cell + step); }, view.dx(slot), gas, tally);
        });
      });
}

}  // namespace

GasWork::GasWork(const Mesh& mesh, const Settings& settings, const FluxPlan& plan)
    : mesh_(mesh), settings_(settings), energy_moved_(plan.array_size), fine_to_coarse_(plan.fine_to_coarse) {
  const std::size_t padded_size = PaddedField::array_size(mesh.leaves(), mesh.block_size());
  if (settings.gravity.has_sources()) potential_.resize(padded_size);
  if (settings.gravity.external.shape != ExternalShape::none) {
    fixed_.resize(padded_size);
    fill_fixed_potential(mesh, settings.gravity.external, padded(fixed_));
  }
  std::vector<RecordedFace> outer;
  for (int slot = 0; slot < mesh.leaves(); ++slot)
    for (int face = 0; face < faces; ++face) {
      const RecordedFace recorded{slot, face,  plan.offsets[faces * slot + face],
                                  0,    false, ends_potential(mesh, slot, face, settings.gravity)};
      if (recorded.own != not_recorded || recorded.ends_potential) outer.push_back(recorded);
    }
  outer_faces_.assign(outer);
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<RecordedFace> inner;
    for (const RecordedFace& face : plan.corrections[axis])
      if (!ends_potential(mesh, face.slot, face.face, settings.gravity)) inner.push_back(face);
    corrections_[axis].assign(inner);
  }
}

void GasWork::open(const Multigrid* solver, Hydro& hydro) {
  is_open_ = true;
  hydro.keep_flow([this](const BlockField& marks, const BlockField& gas, const Slots& slots) {
    mark_falling_gas(mesh_, marks, gas, potential(), settings_.gas, slots);
  });
  excess_.assign_zeros(block_region(mesh_.leaves(), mesh_.block_size(), 1).origin);
  if (solver != nullptr) solver->add_half_of_potential(padded(fixed_), padded(potential_));
}

void GasWork::settle(const Multigrid* solver, Hydro& hydro, const BlockField& gas, const TallyView& books) {
  if (const std::optional<FaceField> moved = hydro.take_flow()) {
    const PaddedField potential = this->potential();
    if (solver != nullptr) solver->add_half_of_potential(potential, potential);
    move_energy(mesh_, outer_faces_, *moved, potential, energy_moved_.data(), books);
    mesh_.run(fine_to_coarse_, {energy_moved_.data()}, energy_moved_.data());
    for (const DeviceArray<RecordedFace>& list : corrections_)
      correct_work(mesh_, list, energy_moved_.data(), excess());
    settle_cells(mesh_, {gas, excess(), hydro.marks(), *moved, potential}, settings_.gas, books);
  }
  is_open_ = false;
}

}  // namespace bettong::gpu
