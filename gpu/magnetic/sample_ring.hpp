// A few planes of a block of magnetised gas as primitives, which fit the cache.
#pragma once

#include <optional>

#include "gpu/gas/vector_rows.hpp"
#include "gpu/mesh/cell_packs.hpp"
#include "physics/gas/face_states.hpp"
#include "physics/magnetic/heat.hpp"

namespace bettong::gpu::simd {

namespace variable {
constexpr int density = 0, velocity = 1, pressure = 4, field = 5, total_pressure = 8, volume = 9;
constexpr int damping = 10, energy_error = 11, first_scalar = 12;  // only for fluxes
}  // namespace variable

// Asks memory for a row a little at a time: a whole one at once stalls the core.
struct Prefetch {
  const double* next;

  // In fields, for each pack of a row.
  BETTONG_INLINE void fetch(int fields) {
    for (int n = 0; n < fields * width; n += 8) __builtin_prefetch(next + n, 0, 2);
    next += fields * width;
  }
};

// Rows are as load_padded_row leaves them. Loading one drops the row five planes below it.
template <int N>
class SampleRing {
 public:
  static constexpr int padded = N + 8, reach = physics::hydro_reach;

  // The step is that of the fluxes, if they are wanted.
  SampleRing(const BlockField& input, int slot, const GasSettings& gas, int scalars,
             std::optional<physics::FaceStep> step = {})
      : input_(input),
        gas_(gas),
        step_(step),
        slot_(slot),
        scalars_(scalars),
        row_length_((variable::first_scalar + scalars) * padded) {
    thread_local Scratch scratch;
    rows_ = scratch.reserve((planes * N + 2 * reach) * row_length_ + 2 * padded) + padded;
  }

  // Rows beyond the block along y are held for one plane only.
  BETTONG_INLINE double* row(int y, int z) const {
    if (y < 0 || y >= N) return rows_ + (planes * N + (y < 0 ? y + reach : y - N + reach)) * row_length_;
    return rows_ + ((z + planes) % planes * N + y) * row_length_;
  }

  [[gnu::flatten, gnu::noinline]] void load(int y, int z) const {
    load_padded_row<N, reach>(input_, slot_, y, z, row(y, z),
                              [&](auto zero, auto value, auto store)
                                  BETTONG_INLINE_LAMBDA { convert<decltype(zero)>(value, store); });
  }

  BETTONG_INLINE static physics::MagnetisedSample<Pack> sample(const double* place) {
    const auto at = [&](int n) BETTONG_INLINE_LAMBDA { return Pack::load(place + n * padded); };
    const auto vector = [&](int n) BETTONG_INLINE_LAMBDA { return Vec3<Pack>{at(n), at(n + 1), at(n + 2)}; };
    return {{vector(variable::velocity), at(variable::volume), at(variable::pressure)},
            vector(variable::field),
            at(variable::total_pressure)};
  }

 private:
  static constexpr int planes = 5;

  template <class Real, class Load, class Store>
  BETTONG_INLINE void convert(Load value, Store store) const {
    const physics::MagnetisedSample<Real> cell = physics::magnetised_sample<Real>(value, gas_);
    store(variable::density, value(field::density));
    store_vector(store, variable::velocity, cell.flow.velocity);
    store_vector(store, variable::field, cell.field);
    store(variable::pressure, cell.flow.pressure);
    store(variable::total_pressure, cell.total_pressure);
    store(variable::volume, cell.flow.volume);
    if (step_)
      store(variable::damping, physics::wave_damping(cell.flow.velocity, cell.flow.volume, cell.flow.pressure,
                                                     physics::magnetic_energy(cell.field), gas_, *step_));
    if (step_ && !gas_.is_isothermal())
      store(variable::energy_error, physics::energy_error_per_mass(value, cell.flow.velocity, cell.flow.volume));
    for (int n = 0; n < scalars_; ++n)
      store(variable::first_scalar + n, value(field::first_scalar + n) * cell.flow.volume);
  }

  const BlockField input_;
  const GasSettings gas_;
  const std::optional<physics::FaceStep> step_;
  const int slot_, scalars_, row_length_;
  double* rows_ = nullptr;
};

}  // namespace bettong::gpu::simd
