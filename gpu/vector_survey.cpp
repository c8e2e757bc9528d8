
#include "gpu/vector_survey.hpp"

#include "gpu/mesh/cell_packs.hpp"
#include "gpu/runtime/pack_tally.hpp"
#include "physics/gas/jeans.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/magnetic/heat.hpp"
#include "physics/survey.hpp"

namespace bettong::gpu::simd {

BlockSpeeds speeds_of_block(BlockField gas, BlockField acceleration, int slot, double dx, const Settings& settings,
                            bool wants_jeans, BlockField shown) {
  const GasSettings kind = settings.gas;
  const GravitySettings gravity = settings.gravity;
  Pack fastest(0), rate(0), measure(0);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3& index) BETTONG_INLINE_LAMBDA {
    const physics::Conserved<Pack> state{u[field::density], u.vector(field::momentum), u[field::energy],
                                         u[field::internal_energy]};
    const auto face = [&](int n) BETTONG_INLINE_LAMBDA { return u[kind.fields() + n]; };
    const Pack signal = kind.is_magnetic
                            ? physics::magnetised_signal_speed(
                                  state, physics::magnetic_energy(physics::centred_field<Pack>(face)), kind)
                            : physics::signal_speed(state, kind);
    const Pack speed = physics::step_speed(state, signal);
    fastest = maximum(fastest, speed);
    if (shown.data != nullptr) cells_at(shown, slot, index).store(0, select(speed < never, speed / Pack(dx), speed));
    if (acceleration.data == nullptr) return;
    const Pack fall =
        physics::acceleration_rate(cells_at(acceleration, slot, index).vector(0), state.density, dx, gravity);
    rate = maximum(rate, fall);
    if (shown.data != nullptr) cells_at(shown, slot, index).store(1, fall);
    if (wants_jeans) measure = maximum(physics::jeans_measure(state.density, state.internal_energy, kind), measure);
  });
  return {fastest.largest(), rate.largest(), measure.largest()};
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

[[gnu::flatten]] void survey_particles(const ParticleView& particles, std::int64_t first, std::int64_t end,
                                       std::int64_t* sums) {
  PackTally<survey_slot::count> tally(sums);
  for (std::int64_t n = first; n < end; n += width) {
    const int count = static_cast<int>(end - n);
    const auto real = [&](int which) { return Pack::load_up_to(count, particles.reals[which] + n); };
    physics::survey_motion(real(6), Vec3<Pack>{real(3), real(4), real(5)}, tally);
  }
  for (int slot = survey_slot::particle_count; slot < survey_slot::particle_count + kind_count; ++slot) {
    const auto count = std::count(particles.kinds + first, particles.kinds + end,
                                  static_cast<Kind>(slot - survey_slot::particle_count));
    tally.add(slot, select(Pack::lane_numbers() < 1, Pack(static_cast<double>(count)), 0));
  }
}

}  // namespace bettong::gpu::simd
