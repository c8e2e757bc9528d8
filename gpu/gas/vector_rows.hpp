// What the vector sweeps of gas with and without a field share.
#pragma once

#include <memory>
#include <vector>

#include "gpu/gas/sweep.hpp"
#include "gpu/runtime/pack.hpp"

namespace bettong::gpu::simd {

// Zeros at first, aligned to a cache line. A thread keeps it from block to block.
class Scratch {
 public:
  double* reserve(std::size_t count) {
    if (memory_.size() < count + 8) memory_.resize(count + 8);
    void* start = memory_.data();
    std::size_t space = memory_.size() * sizeof(double);
    return static_cast<double*>(std::align(64, count * sizeof(double), start, space));
  }

 private:
  std::vector<double> memory_;
};

// Lets the compiler drop the branches of other kinds of gas.
BETTONG_INLINE GasSettings known_ideal(GasSettings gas) {
  gas.sound_speed = gas.critical_density = 0;
  return gas;
}

// Not a loop, which would take the vector through memory.
template <class Store, class Real>
BETTONG_INLINE void store_vector(Store store, int first, const Vec3<Real>& vector) {
  store(first, vector.x);
  store(first + 1, vector.y);
  store(first + 2, vector.z);
}

// Converts a row of N cells, and in the block the `Depth` cells beyond each end, to [variable][N + 8] at `to`. The 8
// places between two variables hold those ends. convert(zero, load, store) takes a double or a pack, like `zero`.
template <int N, int Depth, class Convert>
BETTONG_INLINE void load_padded_row(const BlockField& input, int slot, int y, int z, double* __restrict to,
                                    Convert convert) {
  const auto convert_pack = [&](const double* from, std::int64_t stride, int x) BETTONG_INLINE_LAMBDA {
    convert(
        Pack(0), [&](int n) BETTONG_INLINE_LAMBDA { return Pack::load(from + n * stride); },
        [&](int n, const Pack& value) BETTONG_INLINE_LAMBDA { value.store(to + n * (N + 8) + x); });
  };
  const double* row = input.near(slot, {0, y, z}).first;
  for (int x = 0; x < N; x += width) convert_pack(row + x, N, x);
  if (((y | z) & -N) != 0) return;
  for (int side = 0; side < 2; ++side) {
    const Region& region = input.beyond[faces * slot + side];
    const double* ends = region.at(input.data, {0, y, z}).first;
    const int stride = region.field_stride, first = side == 0 ? -Depth : N;
    for (int n = 0; n < input.fields; ++n) __builtin_prefetch(ends + first + n * stride + 4 * region.stride.y, 0, 2);
    if constexpr (width == 4) {
      convert_pack(ends + side * (N + 4) - 4, stride, side * (N + 4) - 4);  // see HaloPlan::array_size
    } else {
      for (int x = first; x < first + Depth; ++x)
        convert(
            0.0, [&](int n) { return ends[n * stride + x]; },
            [&](int n, double value) { to[n * (N + 8) + x] = value; });
    }
  }
}

// finish_cell for packs.
class FinishedPacks {
 public:
  BETTONG_INLINE explicit FinishedPacks(double dt_over_dx) : dt_over_dx_(dt_over_dx) {}

  BETTONG_INLINE void finish_isothermal(const physics::Conserved<Pack>& u) {
    thinnest_ = minimum(u.density, thinnest_);
    invalid_ = invalid_ || !physics::is_valid_isothermal(u) || physics::runs_away(u, dt_over_dx_);
  }

  BETTONG_INLINE void finish_ideal(physics::Conserved<Pack>& u, const GasSettings& gas, const Pack& cell_mark) {
    const Mask trusted = physics::trusts_total_energy(u, cell_mark);
    const Mask resolved = physics::synchronise_energies(u, gas, trusted);
    thinnest_ = minimum(u.density, thinnest_);
    invalid_ = invalid_ || !physics::is_valid_ideal(u, resolved || !trusted) || physics::runs_away(u, dt_over_dx_);
  }

  BETTONG_INLINE int flags(const GasSettings& gas) const {
    return (any(invalid_) ? block_flag::invalid : 0) |
           (any(thinnest_ < gas.density_floor) ? block_flag::below_floor : 0);
  }

 private:
  double dt_over_dx_;
  Pack thinnest_ = never;
  Mask invalid_ = Pack(0) < 0;
};

// Stores a pack's advanced gas in a row of N cells, and advances its scalars. See physics::advance_gas for the rest.
template <int N, class Initial, class Input, class Divergence>
BETTONG_INLINE void store_advanced(const physics::Conserved<Pack>& u, Initial initial, Input input,
                                   Divergence divergence, double dt_over_dx, physics::Blend blend,
                                   const GasSettings& gas, double* output) {
  const auto store = [&](int n, const Pack& value) { value.store(output + n * N); };
  store(field::density, u.density);
  for (int axis = 0; axis < 3; ++axis) store(field::momentum + axis, u.momentum[axis]);
  store(field::energy, u.energy);
  store(field::internal_energy, u.internal_energy);
  for (int n = field::first_scalar; n < gas.fields(); ++n)
    store(n, physics::advance_field(initial(n), input(n), divergence(physics::flux_slot::first_field + n), dt_over_dx,
                                    blend));
}

}  // namespace bettong::gpu::simd
