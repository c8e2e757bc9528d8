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

  FaceField first_flux{}, moved{};  // of mass, if they are wanted: the first stage's, and physics::mass_moved

  // The mass fluxes through a row of faces.
  BETTONG_INLINE void note_flow(int slot, int axis, const Int3& first, const double* flux, int count) const {
    if (moved.data == nullptr) return;
    const std::int64_t at = moved.offset(slot, axis, first);
    double* __restrict earlier = first_flux.data + at, * __restrict both = moved.data + at;
    const double dt = stage.dt;
    if (stage.is_second)
      for (int i = 0; i < count; ++i) both[i] = physics::mass_moved(earlier[i], flux[i], dt);
    else
      for (int i = 0; i < count; ++i) earlier[i] = flux[i];
  }

  BETTONG_INLINE bool trusts_total(int slot, const Int3& cell) const {
    return physics::trusts_total_energy(marks(slot, cell)[0]);
  }

  // Once the cell's output is whole.
  BETTONG_INLINE bool trusts_result(int slot, const Int3& cell) const {
    return physics::trusts_total_energy(output(slot, cell), marks(slot, cell)[0], gas);
  }
};

// What a stage saw in a block. A flag may be set needlessly: it only says where to look.
namespace block_flag {
constexpr int invalid = 1;
constexpr int unresolved_heat = 2;
constexpr int below_floor = 4;  // of the density
}  // namespace block_flag

}  // namespace bettong::gpu
