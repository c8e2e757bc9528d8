#include <algorithm>

#include "gpu/cooling/vector_kernels.hpp"
#include "gpu/mesh/cell_packs.hpp"
#include "gpu/runtime/bundle.hpp"
#include "gpu/runtime/pack_tally.hpp"

namespace bettong::gpu::simd {
namespace {

// The gas of one or more cells that needs steps.
struct StiffGas {
  double density, metallicity, before;
  double energy, slope, step, remaining, lowest;
  bool is_outside;  // of a table
};

struct StiffCell {
  double* first;
  double volume;
  std::size_t gas;
};

// Most cells need no steps. The others wait in a list, and then take one step at a time, so that no lane idles while
// another takes many. Undisturbed gas repeats its values, and with them its result.
template <bool IsTabulated>
class Cooling {
 public:
  Cooling(const BlockField& gas, const physics::Thermal& thermal, double dt, std::int64_t* books)
      : gas_(gas),
        thermal_(thermal),
        dt_(dt),
        gained_(books + slot_of(Entry::cooling, column::energy) * repro::total_bins),
        outside_(books + slot_of(Gauge::cells_outside_table) * repro::total_bins) {}

  void start_block(int slot, double volume) {
    double* const block = gas_(slot, {}).first;
    const int size = gas_.size, scalar = thermal_.metal_scalar();
    for (int cell = 0; cell < size * size * size; cell += bundle_width) {
      const auto cells = [&](int part) BETTONG_INLINE_LAMBDA {
        const int index = cell + part * width, x = index & (size - 1);
        return Cells{block + (index - x) * gas_.fields + x, size};
      };
      const auto values = [&](int n) BETTONG_INLINE_LAMBDA {
        return of_parts<Bundle>([&](int part) BETTONG_INLINE_LAMBDA { return cells(part)[n]; });
      };
      const Bundle density = values(field::density), before = values(field::internal_energy);
      const Bundle metallicity = IsTabulated && scalar >= 0
                                     ? physics::Thermal::metallicity_of(values(field::first_scalar + scalar), density)
                                     : Bundle(thermal_.fixed_metallicity());
      const Bundle least =
          of_parts<Bundle>([&](int part) BETTONG_INLINE_LAMBDA { return thermal_.ionised_floor<Pack>(cells(part)); });
      if (differs(least, last_.least) || differs(density, last_.density) || differs(before, last_.before) ||
          differs(metallicity, last_.metallicity))
        start(density, metallicity, before, least);
      if (any(last_.progress.active)) enlist(cells, volume);
      const Bundle& after = last_.progress.energy;
      for (int part = 0; part < bundle_packs; ++part) {
        if (IsTabulated && any(last_.is_outside.parts[part]))
          outside_.add(0, select(last_.is_outside.parts[part] && !last_.progress.active.parts[part], Pack(1), 0));
        const Pack gain = after.parts[part] - before.parts[part];
        if (!any(!(magnitude(gain) <= 0))) continue;
        const Cells u = cells(part);
        u.store(field::internal_energy, after.parts[part]);
        u.store(field::energy, u[field::energy] + gain);
        gained_.add(0, gain * volume);
      }
    }
  }

  void finish() {
    std::vector<StiffGas*> active(stiff_.size());
    std::transform(stiff_.begin(), stiff_.end(), active.begin(), [](StiffGas& gas) { return &gas; });
    const std::vector<StiffGas*> all = active;
    while (!active.empty()) {
      // Lanes on one side of physics::ism_knee need only one of its curves.
      constexpr double heat_at_knee = 1.5 * constants::k_B * physics::ism_knee / (0.7 * constants::m_H);
      if (!IsTabulated)
        std::partition(active.begin(), active.end(),
                       [](const StiffGas* gas) { return gas->energy < heat_at_knee * gas->density; });
      std::size_t kept = 0;
      for_each_bundle(active, [&](const Lanes& lanes) { kept += take_step(lanes, &active[kept]); });
      active.resize(kept);
    }
    if constexpr (IsTabulated) for_each_bundle(all, [&](const Lanes& lanes) { note_if_outside(lanes); });
    for (std::size_t first = 0; first < cells_.size(); first += width) {
      double gains[width] = {}, outside[width] = {};
      for (std::size_t lane = 0; lane < width && first + lane < cells_.size(); ++lane) {
        const StiffCell& cell = cells_[first + lane];
        const StiffGas& gas = stiff_[cell.gas];
        cell.first[field::internal_energy * gas_.size] = gas.energy;
        cell.first[field::energy * gas_.size] += gas.energy - gas.before;
        gains[lane] = (gas.energy - gas.before) * cell.volume;
        outside[lane] = gas.is_outside ? 1 : 0;
      }
      gained_.add(0, Pack::load(gains));
      if (IsTabulated) outside_.add(0, Pack::load(outside));
    }
  }

 private:
  // Those beyond the count repeat the last.
  struct Lanes {
    StiffGas* gas[bundle_width];
    int count;

    BETTONG_INLINE Bundle operator[](double StiffGas::*member) const {
      return Bundle::of_lanes([&](int lane) BETTONG_INLINE_LAMBDA { return gas[lane]->*member; });
    }
    BETTONG_INLINE void store(double StiffGas::*member, const Bundle& value) const {
      const auto values = value.lanes();
      for (int lane = 0; lane < bundle_width; ++lane) gas[lane]->*member = values[lane];
    }
  };

  template <class Visit>
  static void for_each_bundle(const std::vector<StiffGas*>& list, Visit visit) {
    for (std::size_t first = 0; first < list.size(); first += bundle_width) {
      Lanes lanes{{}, static_cast<int>(std::min<std::size_t>(bundle_width, list.size() - first))};
      for (int lane = 0; lane < bundle_width; ++lane) lanes.gas[lane] = list[first + std::min(lane, lanes.count - 1)];
      visit(lanes);
    }
  }

  BETTONG_INLINE static bool differs(const Bundle& a, const Bundle& b) { return any(!(magnitude(a - b) <= 0)); }
  BETTONG_INLINE static auto lanes_of(const BundleMask& mask) { return select(mask, Bundle(1), 0).lanes(); }

  auto rate_of(const Bundle& density, [[maybe_unused]] const Bundle& metallicity) const {
    if constexpr (IsTabulated)
      return thermal_.tabulated(density, metallicity);
    else
      return thermal_.ism(density);
  }

  [[gnu::noinline]] void start(const Bundle& density, const Bundle& metallicity, const Bundle& before,
                               const Bundle& least) {
    const auto rate = rate_of(density, metallicity);
    const Bundle floor = maximum(least, thermal_.floor_of(rate, density));
    const physics::CoolingStart<Bundle> first = physics::start_cooling(rate, before, floor, dt_, thermal_.tolerance());
    last_ = {density, metallicity, before, least, physics::first_progress(first, floor, dt_)};
    if constexpr (IsTabulated) last_.is_outside = rate.gas().is_outside(before) || rate.gas().is_outside(first.energy);
  }

  template <class CellsOfPart>
  BETTONG_INLINE void enlist(CellsOfPart cells, double volume) {
    const physics::CoolingProgress<Bundle>& progress = last_.progress;
    const auto active = lanes_of(progress.active), is_outside = lanes_of(last_.is_outside);
    for (int lane = 0; lane < bundle_width; ++lane) {
      if (active[lane] == 0) continue;
      const auto at = [&](const Bundle& values)
                          BETTONG_INLINE_LAMBDA { return values.parts[lane / width].lane(lane % width); };
      const StiffGas gas{at(last_.density),
                         at(last_.metallicity),
                         at(last_.before),
                         at(progress.energy),
                         at(progress.slope),
                         at(progress.step),
                         dt_,
                         at(progress.lowest),
                         is_outside[lane] != 0};
      if (stiff_.empty() || gas.density != stiff_.back().density || gas.before != stiff_.back().before ||
          gas.metallicity != stiff_.back().metallicity || gas.lowest != stiff_.back().lowest)
        stiff_.push_back(gas);
      cells_.push_back({cells(lane / width).first + lane % width, volume, stiff_.size() - 1});
    }
  }

  // Lists those that need another in `next`, and returns their number.
  [[gnu::noinline]] int take_step(const Lanes& lanes, StiffGas** next) const {
    physics::CoolingProgress<Bundle> progress{lanes[&StiffGas::energy], lanes[&StiffGas::slope],
                                              lanes[&StiffGas::step],   lanes[&StiffGas::remaining],
                                              lanes[&StiffGas::lowest], Bundle(0) < 1};
    physics::take_cooling_step(rate_of(lanes[&StiffGas::density], lanes[&StiffGas::metallicity]), progress,
                               thermal_.tolerance());
    lanes.store(&StiffGas::energy, progress.energy);
    lanes.store(&StiffGas::slope, progress.slope);
    lanes.store(&StiffGas::step, progress.step);
    lanes.store(&StiffGas::remaining, progress.remaining);
    const auto active = lanes_of(progress.active);
    int count = 0;
    for (int lane = 0; lane < lanes.count; ++lane) {
      next[count] = lanes.gas[lane];
      count += active[lane] != 0 ? 1 : 0;
    }
    return count;
  }

  void note_if_outside(const Lanes& lanes) const {
    const auto gas = thermal_.tabulated_gas(lanes[&StiffGas::density], lanes[&StiffGas::metallicity]);
    const auto is_outside = lanes_of(gas.is_outside(lanes[&StiffGas::energy]));
    for (int lane = 0; lane < lanes.count; ++lane) lanes.gas[lane]->is_outside |= is_outside[lane] != 0;
  }

  const BlockField gas_;
  const physics::Thermal thermal_;
  const double dt_;
  PackTally<1> gained_, outside_;
  struct {
    Bundle density = repro::not_a_number, metallicity = 0, before = 0, least = 0;
    physics::CoolingProgress<Bundle> progress{0, 0, 0, 0, 0, Bundle(0) < 0};
    BundleMask is_outside = Bundle(0) < 0;
  } last_;
  std::vector<StiffGas> stiff_;
  std::vector<StiffCell> cells_;
};

}  // namespace

void cool_blocks(const LeafView& mesh, const BlockField& gas, int first_slot, int end_slot,
                 const physics::Thermal& thermal, double dt, std::int64_t* books) {
  const auto run = [&](auto&& cooling) {
    for (int slot = first_slot; slot < end_slot; ++slot) cooling.start_block(slot, mesh.volume(slot));
    cooling.finish();
  };
  if (thermal.is_tabulated())
    run(Cooling<true>(gas, thermal, dt, books));
  else
    run(Cooling<false>(gas, thermal, dt, books));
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
