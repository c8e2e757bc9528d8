// Looks for concentrations that a stage has taken out of their range. See physics/gas/fallback.hpp.
#include "gpu/gas/vector_kernels.hpp"
#include "gpu/mesh/cell_packs.hpp"

namespace bettong::gpu::simd {

namespace {

// The packs know nothing of finer neighbours, which only widen a range.
[[gnu::noinline]] bool any_lane_leaves_range(const Sweep& sweep, int slot, const Int3& first) {
  for (int lane = 0; lane < width; ++lane)
    if (sweep.leaves_range(slot, first + along(0, lane))) return true;
  return false;
}

}  // namespace

[[gnu::flatten]] bool any_leaves_range(const Sweep& sweep, int slot) {
  const BlockField input = sweep.input;
  const GasSettings gas = sweep.gas;
  bool found = false;
  for_each_pack(input, slot, [&](const Cells& own, const Int3& first) {
    const Cells initial = cells_at(sweep.initial, slot, first), result = cells_at(sweep.output, slot, first);
    const Mask may_leave = physics::leaves_range<Pack>(
        [&](const Int3& step, int n) { return pack_beside(input, slot, own, first, step, n); },
        [&](int n) { return initial[n]; }, [&](int n) { return result[n]; }, [](int /*n*/, auto& /*range*/) {}, 0, gas);
    found = found || (any(may_leave) && any_lane_leaves_range(sweep, slot, first));
  });
  return found;
}

}  // namespace bettong::gpu::simd
