#include <algorithm>

#include "gpu/cooling/vector_kernels.hpp"
#include "gpu/mesh/cell_packs.hpp"
#include "gpu/runtime/pack_tally.hpp"

namespace bettong::gpu::simd {

namespace {

struct StiffCell {
  double rate;   // 1/s
  double slope;  // erg/cm^3/s
  double* first;
};

// Undisturbed gas repeats its values, and with them the result of cooling.
class LastGas {
 public:
  // Returns whether the values are new.
  BETTONG_INLINE bool change_to(const Pack& density, const Pack& energy) {
    const bool is_new = any(!(magnitude(density - density_) + magnitude(energy - energy_) <= 0));
    density_ = density;
    energy_ = energy;
    return is_new;
  }

 private:
  Pack density_ = 0, energy_ = 0;
};

}  // namespace

// A pack takes as many steps as its slowest lane, so the cells that need any are packed apart, by their rate.
void cool_block(const BlockField& gas, int slot, const physics::Thermal& thermal, double volume, double dt,
                std::int64_t* gained) {
  PackTally<1> tally(gained);
  thread_local std::vector<StiffCell> stiff;
  stiff.clear();
  LastGas last;
  physics::CoolingStart<Pack> start{0, 0, Pack(0) < 0};
  for_each_pack(gas, slot, [&](const Cells& u, const Int3&) {
    const Pack density = u[field::density], before = u[field::internal_energy];
    if (last.change_to(density, before)) start = thermal.start_ism(density, before, dt);
    if (any(start.needs_steps)) {
      const Pack rate = select(start.needs_steps, magnitude(start.slope / before), Pack(-1));
      for (int lane = 0; lane < width; ++lane)
        if (rate.lane(lane) >= 0) stiff.push_back({rate.lane(lane), start.slope.lane(lane), u.first + lane});
    }
    if (!any(!(magnitude(start.energy - before) <= 0))) return;
    u.store(field::internal_energy, start.energy);
    u.store(field::energy, u[field::energy] + (start.energy - before));
    tally.add(0, (start.energy - before) * volume);
  });

  std::sort(stiff.begin(), stiff.end(), [](const StiffCell& a, const StiffCell& b) { return a.rate < b.rate; });
  last = {};
  Pack after(0);
  for (std::size_t first = 0; first < stiff.size(); first += width) {
    const int count = static_cast<int>(std::min<std::size_t>(width, stiff.size() - first));
    const auto cell = [&](int lane) -> const StiffCell& { return stiff[first + std::min(lane, count - 1)]; };
    const auto values = [&](int n) { return Pack::of_lanes([&](int lane) { return cell(lane).first[n * gas.size]; }); };
    const Pack density = values(field::density), before = values(field::internal_energy);
    const Pack slope = Pack::of_lanes([&](int lane) { return cell(lane).slope; });
    if (last.change_to(density, before)) after = thermal.finish_ism(density, {before, slope, Pack(0) < 1}, dt);
    const Pack gain = select(Pack::lane_numbers() < count, after - before, Pack(0));
    for (int lane = 0; lane < count; ++lane) {
      cell(lane).first[field::internal_energy * gas.size] = after.lane(lane);
      cell(lane).first[field::energy * gas.size] += gain.lane(lane);
    }
    tally.add(0, gain * volume);
  }
}

std::vector<Int3> cells_near_limits(const BlockField& gas, int slot, const physics::Limits& limits) {
  std::vector<Int3> cells;
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& first) BETTONG_INLINE_LAMBDA {
    if (!any(limits.may_apply(u[field::density], u[field::internal_energy]))) return;
    for (int lane = 0; lane < width; ++lane) cells.push_back(first + along(0, lane));
  });
  return cells;
}

}  // namespace bettong::gpu::simd
