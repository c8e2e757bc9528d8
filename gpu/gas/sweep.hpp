// What the two forms of the hydro stage share: gpu/gas/vector_sweep.cpp and gpu/gas/device_sweep.cpp.
#pragma once

#include "gpu/mesh/face_field.hpp"
#include "gpu/mesh/halo_plan.hpp"
#include "physics/gas/hydro_stage.hpp"
#include "physics/gravity/work.hpp"
#include "physics/magnetic/heat.hpp"

namespace bettong::gpu {

struct Sweep {
  BlockField initial;  // U0
  BlockField input;    // with its halos filled
  BlockField output;
  GasSettings gas;
  physics::Stage stage;
  double* recorded_fluxes = nullptr;
  const std::int64_t* flux_offsets = nullptr;  // FluxPlan::offsets
  BlockField marks{};                          // see physics/gas/marks.hpp; with their halos filled

  FaceField moved_before{}, moved{};  // physics::mass_moved, if it is wanted: up to the last stage, and up to this one

  const int* corrected_faces = nullptr;  // by slot, a bit for each face that is in FluxPlan::corrections

  // With scalars on a refined mesh: the recorded fluxes where gas leaves a block, and zero where it enters.
  double* outflows = nullptr;
  const std::int64_t* finer_offsets = nullptr;  // [slot][face]: RecordedFace::fine, or not_recorded

  // `origin` is one of flux_offsets, or a RecordedFace's.
  BETTONG_INLINE CellValues recorded_flux(std::int64_t origin, const Int3& place) const {
    return face_region(origin, input.size, physics::flux_count(gas)).at(recorded_fluxes, place);
  }

  // The mass fluxes through a row of faces.
  BETTONG_INLINE void note_flow(int slot, int axis, const Int3& first, const double* flux, int count) const {
    if (moved.data == nullptr) return;
    const std::int64_t at = moved.offset(slot, axis, first);
    double* __restrict now = moved.data + at;
    const physics::Stage own = stage;
    if (own.number() == 0) {
      for (int i = 0; i < count; ++i) now[i] = physics::mass_moved(flux[i], own);
      return;
    }
    const double* __restrict before = moved_before.data + at;
    for (int i = 0; i < count; ++i) now[i] = before[i] + physics::mass_moved(flux[i], own);
  }

  // Of the lower face of a cell, which may lie just above the block. `troubled` may have no data.
  BETTONG_INLINE physics::FaceSetting face_setting(int slot, int axis, const Int3& above, const BlockField& troubled,
                                                   double dx) const {
    const Int3 below = above - along(axis, 1);
    return {marks.near(slot, below)[0], marks.near(slot, above)[0],
            troubled.data != nullptr ? maximum(troubled.near(slot, below)[0], troubled.near(slot, above)[0]) : 0,
            stage.on_cells_of(dx)};
  }

  // Such a cell keeps its two energies apart until its fluxes are final.
  BETTONG_INLINE bool awaits_correction(int slot, const Int3& cell) const {
    int touched = 0;
    for (int axis = 0; axis < 3; ++axis)
      touched |= (cell[axis] == 0 ? 1 : (cell[axis] == input.size - 1 ? 2 : 0)) << (2 * axis);
    return (corrected_faces[slot] & touched) != 0;
  }

  // Once the cell's output is whole.
  BETTONG_INLINE bool trusts_result(int slot, const Int3& cell) const {
    return physics::trusts_total_energy(output(slot, cell), marks(slot, cell)[0], gas);
  }

  // Likewise.
  BETTONG_INLINE bool leaves_range(int slot, const Int3& cell) const {
    const auto is_finer = [&](int face) {
      return outflows != nullptr && cell[axis_of(face)] == face % 2 * (input.size - 1) &&
             finer_offsets[faces * slot + face] != not_recorded;
    };
    const auto inflow = [&](int face, int n) {
      return face_region(finer_offsets[faces * slot + face], input.size, physics::flux_count(gas))
          .at(outflows, on_face(cell, axis_of(face)))[physics::flux_slot::first_field + n];
    };
    return physics::cell_leaves_range([&](const Int3& step) { return input.near(slot, cell + step); },
                                      initial(slot, cell), output(slot, cell), is_finer, inflow, gas);
  }
};

// What a stage saw in a block. A flag may be set needlessly: it only says where to look.
namespace block_flag {
constexpr int invalid = 1;
constexpr int below_floor = 2;  // of the density
}  // namespace block_flag

}  // namespace bettong::gpu
