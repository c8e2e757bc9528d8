// Vector kernels that treat each cell on its own.
#include "core/repro/exact_total.hpp"
#include "gpu/simd/kernels.hpp"
#include "gpu/simd/pack.hpp"
#include "physics/gravity.hpp"

namespace bettong::gpu::simd {
namespace {

// Calls visit(first), where field n of a pack of cells starts at first[n * gas.size].
template <class Visit>
BETTONG_INLINE void for_each_pack(const BlockField& gas, int slot, Visit visit) {
  double* row = gas(slot, {}).first;
  for (int n = 0; n < gas.size * gas.size; ++n, row += gas.fields * gas.size)
    for (int i = 0; i < gas.size; i += width) visit(row + i);
}

// An exact sum in the lanes of three packs. What they cannot hold goes to the bins at once, the rest at the end.
class PackTotal {
 public:
  explicit PackTotal(std::int64_t* bins) : bins_(bins) {}
  PackTotal(const PackTotal&) = delete;
  PackTotal& operator=(const PackTotal&) = delete;
  ~PackTotal() {
    for (const Pack& word : words_) add_to_bins(word);
  }

  BETTONG_INLINE void add(Pack term) {
    for (Pack& word : words_) {
      const Pack sum = word + term;
      term = repro::addition_error(word, term, sum);
      word = sum;
    }
    if (any(magnitude(term) > 0)) add_to_bins(term);
  }

 private:
  void add_to_bins(const Pack& terms) const {
    terms.for_each_lane([&](double term) {
      repro::split_into_bins(term, [&](int bin, std::int64_t amount) { bins_[bin] += amount; });
    });
  }

  std::int64_t* bins_;
  Pack words_[3] = {0, 0, 0};
};

}  // namespace

double largest_signal_speed(const BlockField& gas, int slot, const GasSettings& settings) {
  Pack fastest(0);
  for_each_pack(gas, slot, [&](const double* first) {
    const auto at = [&](int n) { return Pack::load(first + n * gas.size); };
    const physics::Conserved<Pack> u{at(field::density),
                                     {at(field::momentum), at(field::momentum + 1), at(field::momentum + 2)},
                                     at(field::energy),
                                     at(field::internal_energy)};
    fastest = maximum(fastest, physics::signal_speed(u, settings));
  });
  double result = 0;
  fastest.for_each_lane([&](double speed) { result = bettong::maximum(result, speed); });
  return result;
}

void cool_block(const BlockField& gas, int slot, const physics::Thermal& thermal, double volume, double dt,
                std::int64_t* gained) {
  PackTotal total(gained);
  Pack last_density(0), last_before(0), after(0);
  for_each_pack(gas, slot, [&](double* first) {
    double* energy = first + field::energy * gas.size;
    double* internal_energy = first + field::internal_energy * gas.size;
    const Pack before = Pack::load(internal_energy);
    const Pack density = Pack::load(first + field::density * gas.size);
    // Undisturbed gas repeats its values, and with them the result.
    if (any(!(magnitude(density - last_density) + magnitude(before - last_before) <= 0)))
      after = thermal.cooled_ism(density, before, dt);
    last_density = density;
    last_before = before;
    after.store(internal_energy);
    (Pack::load(energy) + (after - before)).store(energy);
    total.add((after - before) * volume);
  });
}

void kick_block(const BlockField& gas, const BlockField& acceleration, int slot, const GasSettings& settings,
                double volume, double dt, std::int64_t* entry) {
  const auto bins = [&](int n) { return entry + n * repro::total_bins; };
  PackTotal totals[] = {PackTotal(bins(1)), PackTotal(bins(2)), PackTotal(bins(3)), PackTotal(bins(4))};
  const int size = gas.size;
  const auto vector_at = [&](const double* first) {
    return Vec3<Pack>{Pack::load(first), Pack::load(first + size), Pack::load(first + 2 * size)};
  };
  const double* g = acceleration(slot, {}).first;
  int column = 0;
  for_each_pack(gas, slot, [&](double* first) {
    const physics::Kick<Pack> kick(Pack::load(first + field::density * size), vector_at(first + field::momentum * size),
                                   vector_at(g + column), dt, settings);
    const Pack gains[] = {kick.momentum.x, kick.momentum.y, kick.momentum.z, kick.energy};
    for (int n = 0; n < 4; ++n) {
      double* value = first + (field::momentum + n) * size;
      (Pack::load(value) + gains[n]).store(value);
      totals[n].add(volume * gains[n]);
    }
    column = (column + width) & (size - 1);
    if (column == 0) g += 3 * size;
  });
}

}  // namespace bettong::gpu::simd
