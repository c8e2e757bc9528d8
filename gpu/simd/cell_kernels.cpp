// Vector kernels that treat each cell on its own.
#include <algorithm>

#include "gpu/simd/kernels.hpp"
#include "gpu/simd/pack_tally.hpp"
#include "physics/gravity.hpp"
#include "physics/survey.hpp"

namespace bettong::gpu::simd {
namespace {

// A pack of cells, indexed by field.
struct Cells {
  double* first;
  int size;

  BETTONG_INLINE Pack operator[](int n) const { return Pack::load(first + n * size); }
  BETTONG_INLINE Vec3<Pack> vector(int n) const { return {(*this)[n], (*this)[n + 1], (*this)[n + 2]}; }
  BETTONG_INLINE void store(int n, const Pack& value) const { value.store(first + n * size); }
};

BETTONG_INLINE Cells cells_at(const BlockField& values, int slot, const Int3& cell) {
  return {values(slot, cell).first, values.size};
}

// Calls visit(cells, index of the first).
template <class Visit>
BETTONG_INLINE void for_each_pack(const BlockField& gas, int slot, Visit visit) {
  double* row = gas(slot, {}).first;
  for (int z = 0; z < gas.size; ++z)
    for (int y = 0; y < gas.size; ++y, row += gas.fields * gas.size)
      for (int x = 0; x < gas.size; x += width) visit(Cells{row + x, gas.size}, Int3{x, y, z});
}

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

double largest_signal_speed(const BlockField& gas, int slot, const GasSettings& settings) {
  Pack fastest(0);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3&) BETTONG_INLINE_LAMBDA {
    const physics::Conserved<Pack> state{u[field::density], u.vector(field::momentum), u[field::energy],
                                         u[field::internal_energy]};
    fastest = maximum(fastest, physics::signal_speed(state, settings));
  });
  return fastest.largest();
}

double largest_acceleration_rate(const BlockField& gas, const BlockField& acceleration, int slot, double dx,
                                 const GravitySettings& gravity) {
  Pack rate(0);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) {
    rate = maximum(rate, physics::acceleration_rate(cells_at(acceleration, slot, index).vector(0), u[field::density],
                                                    dx, gravity));
  });
  return rate.largest();
}

std::pair<double, double> survey_block(const BlockField& gas, int slot, const BlockInfo& block,
                                       const Geometry& geometry, const physics::Thermal& thermal, std::int64_t* sums) {
  PackTally<survey_slot::particle_count> tally(sums);
  const double volume = geometry.volume(block.level);
  double along_x[64];
  for (int x = 0; x < gas.size; ++x)
    along_x[x] = geometry.offset_from_middle(block.level, block.first_cell + along(0, x)).x;
  Pack densest(0), hottest(0);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) {
    const Real3 offset = geometry.offset_from_middle(block.level, block.first_cell + index);
    physics::survey_cell(u, Vec3<Pack>{Pack::load(along_x + index.x), offset.y, offset.z}, volume, tally);
    densest = maximum(densest, u[field::density]);
    hottest = maximum(hottest, thermal.untabulated_temperature(u[field::density], u[field::internal_energy]));
  });
  return {densest.largest(), hottest.largest()};
}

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

void kick_block(const BlockField& gas, const BlockField& acceleration, int slot, const GasSettings& settings,
                double volume, double dt, std::int64_t* entry) {
  PackTally<column::conserved> tally(entry);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) {
    const physics::Kick<Pack> kick(u[field::density], u.vector(field::momentum),
                                   cells_at(acceleration, slot, index).vector(0), dt, settings);
    const auto gain = [&](int n, const Pack& amount) {
      u.store(n, u[n] + amount);
      tally.add(n, volume * amount);
    };
    for (int axis = 0; axis < 3; ++axis) gain(field::momentum + axis, kick.momentum[axis]);
    gain(field::energy, kick.energy);
  });
}

}  // namespace bettong::gpu::simd
