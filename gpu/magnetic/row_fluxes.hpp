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
  const double *cells, *marks, *troubled;  // the last is null unless the stage is redone
  double* states;                          // in the frame of the face
};

// States and fluxes are stored as [variable or slot][padded]. One code serves all axes, which keeps it in the cache.
template <int N>
class MagnetisedRows {
 public:
  static constexpr int padded = SampleRing<N>::padded;

  // Of a state: the density, three velocities, the pressure, the field along the face, and the scalars.
  static constexpr int first_scalar = 7;

  MagnetisedRows(const GasSettings& gas, double dt_over_dx) : gas_(gas), dt_over_dx_(dt_over_dx) {}

  // The states at the lower and the upper faces of `count` cells.
  [[gnu::flatten, gnu::noinline]] void reconstruct(const FiveRows& q, int axis, const double* marks, int count,
                                                   double* lower, double* upper) const {
    alignas(64) double kept[padded];
    const bool flattened = flatten(q, axis, marks, count, kept);
    const auto run_with = [&](Reconstruction kind, auto scale) BETTONG_INLINE_LAMBDA {
      const FiveRows rows = q;
      const int states = first_scalar + gas_.scalars, skipped = gas_.has_one_sound_speed() ? pressure : states;
      for (int n = 0; n < states; ++n) {
        if (n == skipped) continue;
        const std::ptrdiff_t from = variable_of(n, axis) * padded;
        double* __restrict below = lower + n * padded, * __restrict above = upper + n * padded;
        for (int i = 0; i < count; i += width) {
          const auto at = [&](int step) BETTONG_INLINE_LAMBDA { return Pack::load(rows[step + 2] + (from + i)); };
          const physics::Edges<Pack> edges = physics::edges_of<Pack>(at, kind);
          const Pack average = at(0);
          (average + scale(i, edges.lower)).store(below + i);
          (average + scale(i, edges.upper)).store(above + i);
        }
      }
    };
    if (gas_.reconstruction == Reconstruction::ppm5 && !flattened)
      run_with(Reconstruction::ppm5, [](int /*i*/, const Pack& edge) BETTONG_INLINE_LAMBDA { return edge; });
    else
      run_with(gas_.reconstruction,
               [&](int i, const Pack& edge) BETTONG_INLINE_LAMBDA { return Pack::load(kept + i) * edge; });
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
      if (l.troubled != nullptr) damped = damped || is_troubled(l, r, i);
      if (!any(damped)) continue;
      put(physics::magnetised_hll(state(l, i), state(r, i), physics::per_root_4pi * Pack::load(stored + i),
                                  Pack::load(fast + i), gas),
          [&](int slot, const Pack& value) BETTONG_INLINE_LAMBDA {
            double* place = fluxes + slot * padded + i;
            select(damped, value, Pack::load(place)).store(place);
          });
    }
    for (int i = 0; i < count && gas.scalars > 0; i += width) {
      const physics::ScalarOutflow<Pack> outflow(at(fluxes, physics::flux_slot::mass, i), state(l, i).gas,
                                                 state(r, i).gas, at(l.cells, variable::density, i),
                                                 at(r.cells, variable::density, i), Pack::load(fast + i), dt_over_dx_);
      for (int n = 0; n < gas.scalars; ++n)
        outflow
            .flux(at(l.states, first_scalar + n, i), at(r.states, first_scalar + n, i),
                  at(l.cells, variable::first_scalar + n, i), at(r.cells, variable::first_scalar + n, i))
            .store(fluxes + (physics::flux_slot::first_scalar + n) * padded + i);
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

  // Returns whether any cell is flattened.
  BETTONG_INLINE static bool flatten(const FiveRows& q, int axis, const double* marks, int count, double* kept) {
    bool flattened = false;
    for (int i = 0; i < count; i += width) {
      const auto total = [&](int step) BETTONG_INLINE_LAMBDA { return at(q[step + 2], variable::total_pressure, i); };
      const Mask in_shock = physics::is_in_shock(total(-1), total(1), at(q[1], variable::velocity + axis, i),
                                                 at(q[3], variable::velocity + axis, i));
      Pack share(1);
      if (const Pack mark = Pack::load(marks + i); any(in_shock || physics::is_near_shock(mark))) {
        share =
            minimum(select(in_shock, physics::share_kept_in_shock(total(1) - total(-1), total(2) - total(-2)), share),
                    physics::share_kept_near_shock(mark));
        flattened = true;
      }
      share.store(kept + i);
    }
    return flattened;
  }

  BETTONG_INLINE static Mask is_troubled(const FaceSide& l, const FaceSide& r, int i) {
    return Pack::load(l.troubled + i) > 0 || Pack::load(r.troubled + i) > 0;
  }

  BETTONG_INLINE void take_first_order(const FaceSide& l, const FaceSide& r, int axis, int count) const {
    for (int i = 0; i < count; i += width)
      for (int n = 0; n < first_scalar + gas_.scalars && any(is_troubled(l, r, i)); ++n)
        for (const FaceSide& side : {l, r})
          select(is_troubled(l, r, i), at(side.cells, variable_of(n, axis), i), at(side.states, n, i))
              .store(side.states + n * padded + i);
  }

  BETTONG_INLINE static void finish_pressures(const FaceSide& l, const FaceSide& r, int i, const GasSettings& gas) {
    const auto heat = [&](const FaceSide& side) BETTONG_INLINE_LAMBDA {
      return at(side.cells, variable::pressure, i) * at(side.cells, variable::volume, i);
    };
    const auto finish = [&](const FaceSide& own, const FaceSide& other) BETTONG_INLINE_LAMBDA {
      const physics::FaceState<Pack> face = state(own, i).gas;
      const Pack density = at(own.cells, variable::density, i), p = at(own.cells, variable::pressure, i);
      double* place = own.states + pressure * padded + i;
      if (gas.has_one_sound_speed())
        (square(gas.sound_speed) * face.density).store(place);
      else if (any(physics::falls_steeply(face, density, p)))
        physics::bounded_pressure(face, density, p, heat(own), heat(other)).store(place);
    };
    finish(l, r);
    finish(r, l);
  }

  const GasSettings gas_;
  const double dt_over_dx_;
};

}  // namespace bettong::gpu::simd
