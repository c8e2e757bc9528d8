// The stage of radiation. Its substeps alternate between the declared fields and a spare array.
#include "gpu/kernels.hpp"
#include "gpu/radiation/light_sweep.hpp"
#include "physics/radiation/sources.hpp"

namespace bettong::gpu {

namespace radiation {

using Beam = physics::Beam<double>;

// Lasts as long as the mesh.
struct Plan {
  void make(const Mesh& mesh, const physics::Light& light, std::size_t array_size) {
    const FluxPlan plan(mesh.partition(), physics::beam_components * light.groups());
    std::vector<std::int64_t> of_faces(plan.offsets.size(), from_cells), unused = plan.offsets;
    for (const RecordedFace& own : plan.boundaries) {
      unused[faces * own.slot + own.face] = not_recorded;
      if (!reflects(mesh.tree().geometry().face(axis_of(own.face), outward_of(own.face))))
        of_faces[faces * own.slot + own.face] = from_nowhere;
    }
    for (const std::vector<RecordedFace>& list : plan.corrections)
      for (const RecordedFace& own : list) {
        unused[faces * own.slot + own.face] = not_recorded;
        if (!own.is_diode) of_faces[faces * own.slot + own.face] = own.fine;
      }
    std::vector<RecordedFace> towards_coarser;
    for (int n = 0; n < static_cast<int>(unused.size()); ++n)
      if (unused[n] != not_recorded) towards_coarser.push_back({n / faces, n % faces, unused[n]});
    origins.assign(of_faces);
    fine_faces.assign(towards_coarser);
    fine_to_coarse = Transfer(plan.fine_to_coarse);
    sent.resize(plan.array_size);
    spare.resize(array_size);
    known.resize(static_cast<std::size_t>(mesh.leaves()) * light.groups());
    fastest.emplace(1);
  }

  DeviceArray<std::int64_t> origins;
  DeviceArray<RecordedFace> fine_faces;
  Transfer fine_to_coarse;
  DeviceArray<double> sent, spare;
  std::vector<BlockLight> known;  // [slot][group]
  std::optional<Maxima> fastest;  // of the fronts; empty until the plan is made
};

void send_to_coarser(const Mesh& mesh, const Plan& plan, const LightSweep& sweep) {
  for_face_cells(
      "send light", mesh, plan.fine_faces, KOKKOS_LAMBDA(const RecordedFace& face, const Int3& place, const Worker&) {
        const Int3 cell = cell_at_face(place, face.face, sweep.mesh.size);
        for (int group = 0; group < sweep.kernel.light.groups(); ++group) {
          const Beam own =
              Beam::of([&](int n) { return sweep.from(face.slot, cell)[sweep.kernel.light.beam(group) + n]; });
          sent(own, axis_of(face.face), outward_of(face.face))
              .store(sweep.on(face.own, axis_of(face.face), cell), physics::beam_components * group);
        }
      });
  mesh.run(plan.fine_to_coarse, {sweep.sent}, sweep.sent);
}

// Returns the rise of x.
BETTONG_INLINE double update_cell(const LightSweep& sweep, int slot, const Int3& cell, int group) {
  const physics::Light& light = sweep.kernel.light;
  const auto beam = [&](ConstCellValues values, int first) {
    return Beam::of([&](int n) { return values[first + n]; });
  };
  const auto origin = [&](int axis, int outward) {
    return cell[axis] == (outward < 0 ? 0 : sweep.mesh.size - 1) ? sweep.origin(slot, axis, outward) : from_cells;
  };
  const auto incoming = [&](int axis, int outward) {
    const std::int64_t from = origin(axis, outward);
    if (from == from_nowhere) return physics::darkness<double>();
    if (from != from_cells) return beam(sweep.on(from, axis, cell), physics::beam_components * group);
    return sent(beam(sweep.from.near(slot, cell + along(axis, outward)), light.beam(group)), axis, -outward);
  };
  const double courant = sweep.kernel.courant(sweep.mesh.dx(slot));
  const CellValues work = sweep.work(slot, cell);
  const Beam own = beam(sweep.from(slot, cell), light.beam(group));
  work[light.transient + physics::lit::escaped] +=
      escaping(own, courant, [&](int axis, int outward) { return origin(axis, outward) == from_nowhere ? 1.0 : 0.0; });
  double rise = 0;
  sweep.kernel.absorb(group, sweep.substep, transported(own, courant, incoming), sweep.gas(slot, cell), work, rise)
      .store(sweep.to(slot, cell), light.beam(group));
  return rise;
}

void sweep_all(const Mesh& mesh, Plan& plan, const LightSweep& sweep) {
  double* fastest = plan.fastest->data();
  const int groups = sweep.kernel.light.groups();
  if (mesh.is_vectorised())
    return for_each_on_host("light", mesh.leaves(), [&](int slot, int /*worker*/) {
      for (int group = 0; group < groups; ++group)
        raise_to(fastest, simd::sweep_light(sweep, slot, group, plan.known[slot * groups + group]) *
                              (sweep.mesh.dx(slot) / sweep.kernel.h));
    });
  for (int group = 0; group < groups; ++group)
    for_leaves(
        "light", mesh, KOKKOS_LAMBDA(const Lane& lane) {
          lane.for_each([&](const Int3& cell) {
            const double speed =
                update_cell(sweep, lane.item, cell, group) * (sweep.mesh.dx(lane.item) / sweep.kernel.h);
            if (speed > *fastest) raise_to(fastest, speed);
          });
        });
}

}  // namespace radiation

template <>
void run_kernel(State& state, const physics::LightSubsteps& kernel) {
  Grid& grid = *state.grid;
  const Mesh& mesh = grid.mesh;
  const physics::Light& light = kernel.light;
  DeviceArray<double>& array = grid.declared->array;
  radiation::Plan& plan = grid.kept.get<radiation::Plan>();
  if (!plan.fastest) plan.make(mesh, light, array.size());
  const bool has_others = grid.fields().fields > physics::beam_components * light.groups();
  if (has_others) copy_bytes(plan.spare.data(), array.data(), array.size() * sizeof(double), Copy::on_device);
  if (mesh.is_vectorised())
    for_each_on_host("find light", mesh.leaves(), [&](int slot, int /*worker*/) {
      for (int group = 0; group < light.groups(); ++group) {
        BlockLight& known = plan.known[slot * light.groups() + group];
        known = {simd::any_above_zero(grid.transient(), slot, light.source(group)),
                 simd::any_above_zero(grid.fields(), slot, light.beam(group)), known.spare_is_dark && !has_others};
      }
    });
  for (int n = 0; n < kernel.count; ++n, array.swap(plan.spare)) {
    const LightSweep sweep{kernel,
                           kernel.first + n,
                           mesh.leaf_view(),
                           grid.gas(),
                           grid.transient(),
                           grid.fields(),
                           grid.declared->halos.view(plan.spare),
                           plan.origins.data(),
                           plan.sent.data()};
    grid.declared->halos.fill(sweep.from);
    radiation::send_to_coarser(mesh, plan, sweep);
    radiation::sweep_all(mesh, plan, sweep);
  }
}

template <>
void run_kernel(State& state, const physics::FastestFront& kernel) {
  std::optional<Maxima>& fastest = state.grid->kept.get<radiation::Plan>().fastest;
  *kernel.speed = fastest ? fastest->over(state.mesh().ranks())[0] : 0;
  if (fastest) fastest.emplace(1);
}

template <>
void run_kernel(State& state, const physics::BeginLight& kernel) {
  if (!state.mesh().is_vectorised()) return change_cells(state, kernel);
  for_each_on_host("begin light", state.mesh().leaves(), [&](int slot, int /*worker*/) {
    simd::begin_light(kernel, state.grid->gas(), state.grid->transient(), slot);
  });
}

template <>
void run_kernel(State& state, const physics::EndLight& kernel) {
  if (!state.mesh().is_vectorised()) return change_cells(state, kernel);
  for_each_on_host("end light", state.mesh().leaves(), [&](int slot, int worker) {
    simd::end_light(kernel, state.grid->gas(), state.grid->transient(), slot, state.mesh().leaf_view().volume(slot),
                    state.books.view().replica(worker));
  });
}

template void run_kernel(State&, const physics::Emission&);
template void run_kernel(State&, const physics::AnyLight&);
template void run_kernel(State&, const physics::SmallestRegion&);

}  // namespace bettong::gpu
