// Vector kernels that treat each cell on its own.
#include "core/repro/exact_total.hpp"
#include "gpu/simd/kernels.hpp"
#include "gpu/simd/pack.hpp"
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

// Exact sums in the lanes of three packs each. What they cannot hold goes to the bins at once, the rest at the end.
template <int Slots>
class PackTally {
 public:
  explicit PackTally(std::int64_t* bins) : bins_(bins) { std::fill_n(&words_[0][0], 3 * Slots, Pack(0)); }
  PackTally(const PackTally&) = delete;
  PackTally& operator=(const PackTally&) = delete;
  ~PackTally() {
    for (int slot = 0; slot < Slots; ++slot)
      for (const Pack& word : words_[slot]) add_to_bins(slot, word);
  }

  BETTONG_INLINE void add(int slot, Pack term) {
    for (Pack& word : words_[slot]) {
      const Pack sum = word + term;
      term = repro::addition_error(word, term, sum);
      word = sum;
    }
    if (any(magnitude(term) > 0)) add_to_bins(slot, term);
  }

 private:
  void add_to_bins(int slot, const Pack& terms) const {
    terms.for_each_lane([&](double term) {
      repro::split_into_bins(term,
                             [&](int bin, std::int64_t amount) { bins_[slot * repro::total_bins + bin] += amount; });
    });
  }

  std::int64_t* bins_;
  Pack words_[Slots][3];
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

void cool_block(const BlockField& gas, int slot, const physics::Thermal& thermal, double volume, double dt,
                std::int64_t* gained) {
  PackTally<1> tally(gained);
  Pack last_density(0), last_before(0), after(0);
  for_each_pack(gas, slot, [&](const Cells& u, const Int3&) {
    const Pack density = u[field::density], before = u[field::internal_energy];
    // Undisturbed gas repeats its values, and with them the result.
    if (any(!(magnitude(density - last_density) + magnitude(before - last_before) <= 0)))
      after = thermal.cooled_ism(density, before, dt);
    last_density = density;
    last_before = before;
    if (!any(!(magnitude(after - before) <= 0))) return;
    u.store(field::internal_energy, after);
    u.store(field::energy, u[field::energy] + (after - before));
    tally.add(0, (after - before) * volume);
  });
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
