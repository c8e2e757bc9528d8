// From five lines of magnetised gas to the fluxes through a row of faces, for gpu/magnetic/vector_sweep.cpp.
#pragma once

#include <array>

#include "gpu/gas/edges.hpp"
#include "gpu/magnetic/sample_ring.hpp"
#include "physics/magnetic/face_flux.hpp"

namespace bettong::gpu::simd {

// Rows of a SampleRing, from two below a row to two above it.
using FiveRows = std::array<const double*, 5>;

// One side of a row of faces.
struct FaceSide {
  const double *behind, *cells, *marks, *troubled;  // the last is null unless the stage is redone
  double* states;                                   // in the frame of the face
};

// States and fluxes are stored as [variable or slot][padded]. One code serves all axes, which keeps it in the cache.
template <int N>
class MagnetisedRows {
 public:
  static constexpr int padded = SampleRing<N>::padded;

  // Of a state: the density, three velocities, the pressure, the field along the face, and the scalars.
  static constexpr int first_scalar = 7;

  MagnetisedRows(const GasSettings& gas, const physics::FaceStep& step) : gas_(gas), step_(step) {}

  // The states at the lower and the upper faces of `count` cells.
  [[gnu::flatten, gnu::noinline]] void reconstruct(const FiveRows& q, int axis, const double* marks, int count,
                                                   double* __restrict lower, double* __restrict upper) const {
    const FiveRows rows = q;
    const int states = first_scalar + gas_.scalars;
    const bool has_pressure = !gas_.has_one_sound_speed();
    for (int i = 0; i < count; i += width) {
      const physics::CellProfile<Pack> profile(
          Pack::load(marks + i), physics::flow_courant(SampleRing<N>::sample(rows[2] + i).flow.velocity, step_),
          at(rows[2], variable::damping, i));
      const auto run_with = [&](auto is_plain, Reconstruction kind) BETTONG_INLINE_LAMBDA {
        const auto find = [&](int n, physics::Quantity quantity) BETTONG_INLINE_LAMBDA {
          const int from = variable_of(n, axis);
          const physics::FaceValues<Pack> values = profile.at_faces<decltype(is_plain)::value>(
              [&](int offset) BETTONG_INLINE_LAMBDA { return at(rows[offset + 2], from, i); }, quantity, kind);
          values.lower.store(lower + n * padded + i);
          values.upper.store(upper + n * padded + i);
        };
        for (int n = 0; n <= (has_pressure ? pressure : 0); n += pressure) find(n, physics::Quantity::positive);
        for (const int n : {1, 2, 3, 5, 6}) find(n, physics::Quantity::any_sign);
        for (int n = first_scalar; n < states; ++n) find(n, physics::Quantity::concentration);
      };
      if (gas_.reconstruction == Reconstruction::ppm5 && profile.is_plain())
        run_with(std::true_type(), Reconstruction::ppm5);
      else
        run_with(std::false_type(), gas_.reconstruction);
    }
  }

  // `stored` is the field through the faces. Six fields of each wanted row are fetched on the way.
  void solve(const FaceSide& l, const FaceSide& r, const double* stored, int axis, int count, double* fluxes,
             Prefetch wanted, Prefetch also) const {
    if (gas_.is_isothermal()) return solve_for<false>(l, r, stored, axis, count, fluxes, wanted, also);
    solve_for<true>(l, r, stored, axis, count, fluxes, wanted, also);
  }

  BETTONG_INLINE static Pack at(const double* row, int n, int i) { return Pack::load(row + n * padded + i); }

 private:
  static constexpr int pressure = 4;

  // On copies, which cannot alias the fluxes.
  template <bool IsIdeal>
  [[gnu::flatten, gnu::noinline]] void solve_for(const FaceSide l, const FaceSide r, const double* stored, int axis,
                                                 int count, double* __restrict fluxes, Prefetch wanted,
                                                 Prefetch also) const {
    const GasSettings gas = IsIdeal ? known_ideal(gas_) : gas_;
    if (l.troubled != nullptr) take_first_order(l, r, axis, count);
    alignas(64) double fast[padded];
    for (int i = 0; i < count; i += width) {
      also.fetch(2);
      finish_pressures(l, r, i, gas);
      physics::face_fast_speed(state(l, i), state(r, i), physics::per_root_4pi * Pack::load(stored + i), gas)
          .store(fast + i);
    }
    const int electric = physics::flux_count(gas);
    const auto put = [&](const physics::MagnetisedFlux<Pack>& flux, auto store) BETTONG_INLINE_LAMBDA {
      physics::unpack_flux(flux.gas, axis, store);
      store(electric, flux.first);
      store(electric + 1, flux.second);
    };
    physics::InnerWaves<Pack> waves[padded / width];
    for (int i = 0; i < count; i += width) {
      also.fetch(2);
      waves[i / width] = physics::inner_waves(state(l, i), state(r, i), physics::per_root_4pi * Pack::load(stored + i),
                                              Pack::load(fast + i), gas);
    }
    for (int i = 0; i < count; i += width) {
      wanted.fetch(6);
      also.fetch(2);
      put(physics::hlld(state(l, i), state(r, i), physics::per_root_4pi * Pack::load(stored + i), Pack::load(fast + i),
                        waves[i / width], gas),
          [&](int slot, const Pack& value) BETTONG_INLINE_LAMBDA { value.store(fluxes + slot * padded + i); });
    }
    for (int i = 0; i < count; i += width) {
      Mask damped = physics::is_near_shock(maximum(Pack::load(l.marks + i), Pack::load(r.marks + i)));
      if (l.troubled != nullptr) damped = damped || physics::has_first_order_gas(trouble_of(l, r, i));
      if (!any(damped)) continue;
      put(physics::magnetised_hll(state(l, i), state(r, i), physics::per_root_4pi * Pack::load(stored + i),
                                  Pack::load(fast + i), gas),
          [&](int slot, const Pack& value) BETTONG_INLINE_LAMBDA {
            double* place = fluxes + slot * padded + i;
            select(damped, value, Pack::load(place)).store(place);
          });
    }
    for (int i = 0; i < count && IsIdeal; i += width) {
      const auto mean_field = [&](int turn) BETTONG_INLINE_LAMBDA {
        const int n = variable_of(pressure + turn, axis);
        return 0.5 * (at(l.cells, n, i) + at(r.cells, n, i));
      };
      constexpr int energy = physics::flux_slot::first_field + field::energy;
      physics::flux_of_gas_energy<Pack>(
          at(fluxes, energy, i),
          physics::carried_error(at(fluxes, physics::flux_slot::mass, i), at(l.cells, variable::energy_error, i),
                                 at(r.cells, variable::energy_error, i)),
          at(fluxes, electric, i), at(fluxes, electric + 1, i), {mean_field(1), mean_field(2)})
          .store(fluxes + energy * padded + i);
    }
    for (int i = 0; i < count && gas.scalars > 0; i += width) {
      const physics::ScalarOutflow<Pack> outflow(
          at(fluxes, physics::flux_slot::mass, i), state(l, i).gas, state(r, i).gas, at(l.cells, variable::density, i),
          at(r.cells, variable::density, i), Pack::load(fast + i), step_.dt_over_dx);
      const auto upwind = [&](int scalar) BETTONG_INLINE_LAMBDA {
        const int n = variable::first_scalar + scalar;
        return physics::UpwindScalar<Pack>{
            outflow.upwind(at(l.states, first_scalar + scalar, i), at(r.states, first_scalar + scalar, i)),
            outflow.upwind(at(l.cells, n, i), at(r.cells, n, i)),
            outflow.upwind(at(l.behind, n, i), at(r.behind, n, i))};
      };
      const physics::ScalarFluxes of_scalar(outflow, upwind, gas.mass_fractions);
      for (int n = 0; n < gas.scalars; ++n)
        of_scalar(n).store(fluxes + (physics::flux_slot::first_scalar + n) * padded + i);
    }
  }

  BETTONG_INLINE static int variable_of(int n, int axis) {
    constexpr int v = variable::velocity, b = variable::field;
    static constexpr int in_frame[3][first_scalar] = {{0, v, v + 1, v + 2, pressure, b + 1, b + 2},
                                                      {0, v + 1, v + 2, v, pressure, b + 2, b},
                                                      {0, v + 2, v, v + 1, pressure, b, b + 1}};
    return n < first_scalar ? in_frame[axis][n] : variable::first_scalar + (n - first_scalar);
  }

  BETTONG_INLINE static physics::MagnetisedState<Pack> state(const FaceSide& side, int i) {
    const double* q = side.states;
    return {{at(q, 0, i), at(q, 1, i), at(q, 2, i), at(q, 3, i), at(q, pressure, i)}, at(q, 5, i), at(q, 6, i)};
  }

  BETTONG_INLINE static Pack trouble_of(const FaceSide& l, const FaceSide& r, int i) {
    return maximum(Pack::load(l.troubled + i), Pack::load(r.troubled + i));
  }

  BETTONG_INLINE void take_first_order(const FaceSide& l, const FaceSide& r, int axis, int count) const {
    for (int i = 0; i < count; i += width) {
      const Mask of_gas = physics::has_first_order_gas(trouble_of(l, r, i)),
                 of_scalars = physics::has_first_order_scalars(trouble_of(l, r, i));
      for (int n = 0; n < first_scalar + gas_.scalars && any(of_scalars); ++n)
        for (const FaceSide& side : {l, r})
          select(n < first_scalar ? of_gas : of_scalars, at(side.cells, variable_of(n, axis), i), at(side.states, n, i))
              .store(side.states + n * padded + i);
    }
  }

  BETTONG_INLINE static void finish_pressures(const FaceSide& l, const FaceSide& r, int i, const GasSettings& gas) {
    const auto mean = [&](const FaceSide& side) BETTONG_INLINE_LAMBDA {
      return physics::CellMean<Pack>{at(side.cells, variable::density, i), at(side.cells, variable::pressure, i)};
    };
    physics::FaceState<Pack> left = state(l, i).gas, right = state(r, i).gas;
    if (!physics::finish_pressures(left, right, mean(l), mean(r), gas)) return;
    left.pressure.store(l.states + pressure * padded + i);
    right.pressure.store(r.states + pressure * padded + i);
  }

  const GasSettings gas_;
  const physics::FaceStep step_;
};

}  // namespace bettong::gpu::simd
