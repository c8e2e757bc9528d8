#include "gpu/gas/scalar_ranges.hpp"

#include "gpu/gas/vector_kernels.hpp"
#include "gpu/mesh/mesh_loops.hpp"

namespace bettong::gpu {

namespace {

void find_outflows(const Mesh& mesh, const Sweep& sweep, const DeviceArray<RecordedFace>& list) {
  for_face_cells(
      "outflows", mesh, list, KOKKOS_LAMBDA(const RecordedFace& face, const Int3& place, const Worker&) {
        const int count = physics::flux_count(sweep.gas);
        const Region region = face_region(face.own, sweep.input.size, count);
        const ConstCellValues flux = region.at(sweep.recorded_fluxes, place);
        const bool leaves = outward_of(face.face) * flux[physics::flux_slot::mass] > 0;
        for (int slot = 0; slot < count; ++slot) region.at(sweep.outflows, place)[slot] = leaves ? flux[slot] : 0;
      });
}

void check_on_device(const Mesh& mesh, const Sweep& sweep, int* flags) {
  for_lanes(
      "scalar ranges", Shape::device, mesh.leaves(), all_axes(mesh.block_size()), KOKKOS_LAMBDA(const Lane& lane) {
        if (sweep.leaves_range(lane.item, lane.cells.begin)) set_bits(flags + lane.item, block_flag::invalid);
      });
}

}  // namespace

ScalarRanges::ScalarRanges(const Mesh& mesh, const FluxPlan& plan) : mesh_(mesh), array_size_(plan.array_size) {
  std::vector<RecordedFace> recorded;
  for (int n = 0; n < faces * mesh.leaves(); ++n)
    if (plan.offsets[n] != not_recorded) recorded.push_back({n / faces, n % faces, plan.offsets[n]});
  recorded_.assign(recorded);
  std::vector<std::int64_t> finer(plan.offsets.size(), not_recorded);
  for (const std::vector<RecordedFace>& list : plan.corrections)
    for (const RecordedFace& face : list)
      if (!face.is_diode) finer[faces * face.slot + face.face] = face.fine;
  finer_offsets_.assign(finer);
}

void ScalarRanges::equip(Sweep& sweep) {
  if (mesh_.tree().finest_level() == 0) return;
  DeviceArray<double>& outflows = outflows_[sweep.stage.number()];
  outflows.resize(array_size_);
  sweep.outflows = outflows.data();
  sweep.finer_offsets = finer_offsets_.data();
}

void ScalarRanges::check(const Sweep& sweep, const Transfer& fine_to_coarse, int* flags) const {
  if (mesh_.tree().finest_level() > 0) {
    find_outflows(mesh_, sweep, recorded_);
    mesh_.run(fine_to_coarse, {sweep.outflows}, sweep.outflows);
  }
  if (!mesh_.is_vectorised()) return check_on_device(mesh_, sweep, flags);
  for_each_on_host("scalar ranges", mesh_.leaves(), [&](int slot, int /*worker*/) {
    if (simd::any_leaves_range(sweep, slot)) flags[slot] |= block_flag::invalid;
  });
}

}  // namespace bettong::gpu
