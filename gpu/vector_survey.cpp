
#include "gpu/vector_survey.hpp"

#include "gpu/mesh/cell_packs.hpp"
#include "gpu/runtime/pack_tally.hpp"
#include "physics/gas/jeans.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/survey.hpp"

namespace bettong::gpu::simd {

double largest_signal_speed(const BlockField& gas, int slot, const GasSettings& settings) {
  Pack fastest(0);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3&) BETTONG_INLINE_LAMBDA {
    const physics::Conserved<Pack> state{u[field::density], u.vector(field::momentum), u[field::energy],
                                         u[field::internal_energy]};
    fastest = maximum(fastest, physics::signal_speed(state, settings));
  });
  return fastest.largest();
}

double largest_jeans_measure(const BlockField& gas, int slot, const GasSettings& settings) {
  Pack measure(0);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3&) BETTONG_INLINE_LAMBDA {
    measure = maximum(physics::jeans_measure(u[field::density], u[field::internal_energy], settings), measure);
  });
  return measure.largest();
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

}  // namespace bettong::gpu::simd
