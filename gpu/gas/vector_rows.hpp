// What the vector sweeps of gas with and without a field share.
#pragma once

#include <memory>
#include <vector>

#include "gpu/runtime/pack.hpp"
#include "physics/gas/hydro_stage.hpp"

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

// Stores a pack's advanced gas in a row of N cells, and advances its scalars. See physics::advance_gas for the rest.
template <int N, class Initial, class Input, class Divergence>
BETTONG_INLINE void store_advanced(const physics::Conserved<Pack>& u, Initial initial, Input input,
                                   Divergence divergence, double dt_over_dx, bool is_second, const GasSettings& gas,
                                   double* output) {
  const auto store = [&](int n, const Pack& value) { value.store(output + n * N); };
  store(field::density, u.density);
  for (int axis = 0; axis < 3; ++axis) store(field::momentum + axis, u.momentum[axis]);
  store(field::energy, u.energy);
  store(field::internal_energy, u.internal_energy);
  for (int n = field::first_scalar; n < gas.fields(); ++n)
    store(n, physics::advance_field(initial(n), input(n), divergence(physics::flux_slot::first_field + n), dt_over_dx,
                                    is_second));
}

}  // namespace bettong::gpu::simd
