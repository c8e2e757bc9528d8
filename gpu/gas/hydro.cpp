#include "gpu/gas/hydro.hpp"

#include <algorithm>
#include <numeric>

#include "gpu/gas/cell_sweep.hpp"
#include "gpu/gas/device_sweep.hpp"
#include "gpu/gas/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"
#include "physics/gas/repair.hpp"
#include "physics/magnetic/domain_faces.hpp"

namespace bettong::gpu {
namespace {

void mark_cells(const Mesh& mesh, const Sweep& sweep, const Slots& slots) {
  if (mesh.is_vectorised())
    return for_each_on_host("mark cells", slots.count(),
                            [&](int item, int /*worker*/) { simd::mark_block(sweep, slots.on_host[item]); });
  const int* list = slots.on_device.data();
  for_lanes(
      "mark cells", shape_for(mesh.loops()), slots.count(), all_axes(mesh.block_size()),
      KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = list[lane.item];
        lane.for_each([&](const Int3& cell) {
          sweep.marks(slot, cell)[0] =
              physics::mark_of_cell([&](const Int3& step) { return sweep.input.near(slot, cell + step); }, sweep.gas);
        });
      });
}

// `edges` has no values without a field.
void apply_corrections(const Mesh& mesh, const Sweep& sweep, const EdgeField& edges,
                       const DeviceArray<RecordedFace>& list) {
  const LeafView view = mesh.leaf_view();
  for_face_cells(
      "correct fluxes", mesh, list, KOKKOS_LAMBDA(const RecordedFace& face, const Int3& place, const Worker&) {
        const Int3 cell = cell_at_face(place, face.face, view.size);
        const CellValues result = sweep.output(face.slot, cell), own = sweep.recorded_flux(face.own, place);
        const ConstCellValues input = sweep.input(face.slot, cell), fine = sweep.recorded_flux(face.fine, place);
        const int outward = outward_of(face.face);
        if (face.is_diode) {
          physics::WallFlux on_wall = physics::field_on_diode(input, axis_of(face.face), outward, sweep.gas);
          if (edges.values != nullptr) on_wall.energy = edges.poynting_flux(sweep, face.slot, cell, face.face);
          physics::close_diode(result, input, own, axis_of(face.face), outward, view.dx(face.slot), sweep.stage,
                               sweep.gas, on_wall);
        } else {
          physics::correct_flux(
              result, input, [&](int slot) { return own[slot] - fine[slot]; }, outward, view.dx(face.slot), sweep.stage,
              sweep.gas);
        }
        sweep.note_flow(face.slot, axis_of(face.face), face_of(cell, face.face),
                        face.is_diode ? &own[physics::flux_slot::mass] : &fine[physics::flux_slot::mass], 1);
      });
}

void finish_corrected_cells(const Mesh& mesh, const Sweep& sweep, const DeviceArray<RecordedFace>& list, int* flags) {
  const LeafView view = mesh.leaf_view();
  for_face_cells(
      "finish corrected cells", mesh, list, KOKKOS_LAMBDA(const RecordedFace& face, const Int3& place, const Worker&) {
        const Int3 cell = cell_at_face(place, face.face, sweep.input.size);
        physics::Conserved<double> u = physics::load_conserved(sweep.output(face.slot, cell));
        set_bits(flags + face.slot,
                 finish_cell(u, sweep.gas, sweep.marks(face.slot, cell)[0], sweep.stage.dt / view.dx(face.slot)));
        sweep.output(face.slot, cell)[field::internal_energy] = u.internal_energy;
      });
}

// Raises the trouble of the cells that have failed, or mends them with floors. Returns whether this rank has any left.
bool mark_invalid(const Mesh& mesh, const Sweep& sweep, const BlockField& troubled, bool mend, const int* flags,
                  const TallyView& books) {
  const LeafView view = mesh.leaf_view();
  DeviceArray<int> found_any;
  found_any.assign_zeros(1);
  int* found = found_any.data();
  for_lanes(
      "mark invalid", shape_for(mesh.loops()), mesh.leaves(), all_axes(view.size), KOKKOS_LAMBDA(const Lane& lane) {
        if ((flags[lane.item] & block_flag::invalid) == 0) return;
        Tally tally(books, lane.worker);
        lane.for_each([&](const Int3& cell) {
          const CellValues result = sweep.output(lane.item, cell);
          const bool is_gas_valid = physics::is_valid(result, sweep.gas, sweep.trusts_result(lane.item, cell));
          const bool is_runaway =
              physics::runs_away(physics::load_conserved(result), sweep.stage.dt / view.dx(lane.item));
          if (is_gas_valid && !is_runaway && !sweep.leaves_range(lane.item, cell)) return;
          if (mend) {
            const double weight = sweep.stage.result_weight() * view.volume(lane.item);
            if (is_runaway) physics::stop_runaway(result, sweep.input(lane.item, cell), weight, tally);
            return physics::mend_cell(result, sweep.input(lane.item, cell), is_gas_valid, weight, sweep.gas, tally);
          }
          set_bits(found, 1);
          double& trouble = troubled(lane.item, cell)[0];
          if (trouble == physics::trouble::none) tally.add(slot_of(Entry::first_order, column::events), 1);
          trouble = physics::raised_trouble(trouble, is_gas_valid && !is_runaway);
        });
      });
  return found_any.read()[0] != 0;
}

void book_boundaries(const Mesh& mesh, const Sweep& sweep, const DeviceArray<RecordedFace>& list,
                     const TallyView& books) {
  const LeafView view = mesh.leaf_view();
  for_face_cells(
      "book boundaries", mesh, list, KOKKOS_LAMBDA(const RecordedFace& face, const Int3& place, const Worker& worker) {
        Tally tally(books, worker);
        const ConstCellValues flux = sweep.recorded_flux(face.own, place);
        const double dx = view.dx(face.slot), weight = sweep.stage.step_weight();
        physics::book_boundary_flux(flux, outward_of(face.face), dx, sweep.stage.dt, tally, weight);
        physics::book_inflow(flux, outward_of(face.face), dx, sweep.stage.dt, tally, weight);
      });
}

void add_flow(const DeviceArray<double>& earlier, const DeviceArray<double>& later) {
  const double* from = earlier.data();
  double* to = later.data();
  for_indices(
      "add flow", later.size(), KOKKOS_LAMBDA(std::int64_t n, const Worker&) { to[n] = from[n] + to[n]; });
}

}  // namespace

Hydro::Hydro(const Mesh& mesh, const Halos& halos, const GasSettings& gas, DeviceArray<double>& spare,
             Integrator integrator, const FluxPlan& plan)
    : mesh_(mesh),
      halos_(halos),
      gas_(gas),
      integrator_(integrator),
      first_stage_(spare),
      flux_offsets_(plan.offsets),
      boundaries_(plan.boundaries),
      fine_to_coarse_(plan.fine_to_coarse),
      flags_(physics::stage_count(integrator) * mesh.leaves()),
      mark_halos_(mesh, 1, scalar_rules) {
  for (int n = 0; n < physics::stage_count(integrator); ++n) recorded_fluxes_[n].resize(plan.array_size);
  std::vector<int> redone(gas.is_magnetic ? mesh.leaves() : 0);
  std::iota(redone.begin(), redone.end(), 0);
  std::vector<int> corrected(mesh.leaves());
  for (int axis = 0; axis < 3; ++axis) {
    corrections_[axis].assign(plan.corrections[axis]);
    for (const RecordedFace& face : plan.corrections[axis]) {
      redone.push_back(face.slot);
      corrected[face.slot] |= 1 << face.face;
    }
  }
  corrected_faces_.assign(corrected);
  redone_slots_ = Slots(in_order(std::move(redone)));
  if (gas.is_magnetic) induction_.emplace(mesh, gas);
  if (gas.scalars > 0) ranges_.emplace(mesh, plan);
}

void Hydro::sweep_blocks(const Sweep& sweep, const Slots& slots) {
  int* flags = flags_of(sweep);
  if (!mesh_.is_vectorised()) return sweep_on_device(mesh_, sweep, slots.on_device, face_fluxes_, flags);
  const LeafView view = mesh_.leaf_view();
  for_each_on_host("hydro stage", slots.count(), [&](int item, int /*worker*/) {
    const int slot = slots.on_host[item];
    flags[slot] |= simd::sweep_block(sweep, slot, view.dx(slot));
  });
}

// One axis after another, because a cell on an edge takes a correction from each.
void Hydro::correct_fluxes(const Sweep& sweep) {
  const EdgeField edges = induction_ ? induction_->join_edges(sweep) : EdgeField{};
  mesh_.run(fine_to_coarse_, {sweep.recorded_fluxes}, sweep.recorded_fluxes);
  for (const DeviceArray<RecordedFace>& list : corrections_) apply_corrections(mesh_, sweep, edges, list);
  if (induction_)
    induction_->finish_cells(sweep, flags_of(sweep));
  else
    for (const DeviceArray<RecordedFace>& list : corrections_)
      finish_corrected_cells(mesh_, sweep, list, flags_of(sweep));
  if (ranges_) ranges_->check(sweep, fine_to_coarse_, flags_of(sweep));
}

void Hydro::run_stage(const Sweep& sweep) {
  zero_bytes(flags_of(sweep), mesh_.leaves() * sizeof(int));
  const auto sweep_slots = [&](const Slots& slots) {
    induction_ ? induction_->sweep_blocks(sweep, {}, slots, face_fluxes_) : sweep_blocks(sweep, slots);
  };
  if (sweep.stage.number() > 0) {
    halos_.fill_for(sweep.input, sweep_slots);
  } else {
    halos_.fill_for(sweep.input, [&](const Slots& slots) {
      induction_ ? induction_->mark_cells(sweep, slots) : mark_cells(mesh_, sweep, slots);
      if (remark_) remark_(sweep.marks, sweep.input, slots);
    });
    mark_halos_.fill_for(sweep.marks, sweep_slots);
  }
  correct_fluxes(sweep);
}

// The entry of a stage that has not run yet means nothing.
std::vector<std::int64_t> Hydro::failed_stages() {
  std::vector<std::int64_t> invalid(physics::stage_count(integrator_));
  const std::vector<int> flags = flags_.read();
  for (std::size_t n = 0; n < flags.size(); ++n) invalid[n / mesh_.leaves()] |= flags[n] & block_flag::invalid;
  mesh_.ranks().sum(invalid);
  is_above_floor_ = invalid.back() == 0 && std::none_of(flags.end() - mesh_.leaves(), flags.end(), [](int of_block) {
                      return (of_block & block_flag::below_floor) != 0;
                    });
  return invalid;
}

bool Hydro::mend_stage(const Sweep& sweep, bool allow_floors, const TallyView& books) {
  troubled_.assign_zeros(mark_halos_.array_size());
  const BlockField troubled = mark_halos_.view(troubled_);
  for (int redone = 0;; ++redone) {
    const bool is_last = redone == physics::first_order_passes;
    const bool found = mark_invalid(mesh_, sweep, troubled, is_last && allow_floors, flags_of(sweep), books);
    if (mesh_.ranks().sum_of(found ? 1 : 0) == 0) return true;
    if (is_last) return false;
    mark_halos_.fill(troubled);
    if (induction_) {
      induction_->sweep_blocks(sweep, troubled, redone_slots_, face_fluxes_);
    } else {
      sweep_blocks(sweep, redone_slots_);  // takes the corrections back
      redo_troubled_cells(mesh_, sweep, troubled, flags_of(sweep));
    }
    correct_fluxes(sweep);
  }
}

// The stages take turns with the two arrays of moved mass, so that the last writes `moved`.
std::vector<Sweep> Hydro::plan_sweeps(const DeviceArray<double>& gas, double dt, DeviceArray<double>& moved) {
  const int count = physics::stage_count(integrator_), size = mesh_.block_size();
  marks_.resize(mark_halos_.array_size());
  if (flow_ != Flow::unwanted)
    for (DeviceArray<double>* array : {&moved_before_, &moved})
      array->resize(FaceField::array_size(mesh_.leaves(), size));
  std::vector<Sweep> sweeps;
  for (int n = 0; n < count; ++n) {
    DeviceArray<double>& output = n == count - 1 ? result_ : (n == 0 ? first_stage_ : second_stage_);
    output.resize(gas.size());
    double* const written = ((count - n) % 2 == 1 ? moved : moved_before_).data();
    sweeps.push_back({halos_.view(gas),
                      n == 0 ? halos_.view(gas) : sweeps.back().output,
                      halos_.view(output),
                      gas_,
                      physics::Stage::numbered(n, dt, integrator_),
                      recorded_fluxes_[n].data(),
                      flux_offsets_.data(),
                      marks(),
                      n == 0 ? FaceField{} : sweeps.back().moved,
                      {flow_ != Flow::unwanted ? written : nullptr, size},
                      corrected_faces_.data()});
    if (ranges_) ranges_->equip(sweeps.back());
  }
  return sweeps;
}

// The second stage does not wait for the verdict on the first, unless that failed in the last step.
bool Hydro::run_stages(const std::vector<Sweep>& sweeps, bool allow_floors, const TallyView& books) {
  std::vector<std::int64_t> failed;
  for (std::size_t n = 0, started = 0; n < sweeps.size(); ++n) {
    if (n == started) {
      run_stage(sweeps[started++]);
      if (n == 0 && !first_stage_failed_) run_stage(sweeps[started++]);
      failed = failed_stages();
    }
    if (n == 0) first_stage_failed_ = failed[0] > 0;
    if (failed[n] == 0) continue;
    if (!mend_stage(sweeps[n], allow_floors, books)) return false;
    started = n + 1;
  }
  return true;
}

bool Hydro::advance(DeviceArray<double>& gas, double dt, bool allow_floors, const TallyView& books) {
  DeviceArray<double> later;  // if the step is taken in parts
  const std::vector<Sweep> sweeps = plan_sweeps(gas, dt, flow_ == Flow::kept ? later : moved_);
  if (!run_stages(sweeps, allow_floors, books)) return false;
  for (const Sweep& sweep : sweeps) book_boundaries(mesh_, sweep, boundaries_, books);
  gas.swap(result_);
  if (flow_ == Flow::kept) {
    add_flow(moved_, later);
    moved_.swap(later);
  }
  if (flow_ == Flow::wanted) flow_ = Flow::kept;
  return true;
}

}  // namespace bettong::gpu
