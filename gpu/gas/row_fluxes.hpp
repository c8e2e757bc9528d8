// From five lines of primitives to the fluxes through a row of faces, for gpu/gas/vector_sweep.cpp.
#pragma once

#include "gpu/gas/edges.hpp"
#include "physics/gas/face_flux.hpp"
#include "physics/gas/marks.hpp"

namespace bettong::gpu::simd {

// Rows of primitives, or one row shifted along x.
struct Line {
  const double *below2, *below, *centre, *above, *above2;
};

// See physics/gas/marks.hpp.
struct MarkRow {
  const double* values;
  bool has_shock;
};

using CellRows = std::pair<const double*, const double*>;

// The primitives of the cells on either side of a row of faces. Along x, place i of the line is the cell below face i.
template <int Axis>
BETTONG_INLINE CellRows cells_beside(const Line& q) {
  return Axis == 0 ? std::pair(q.centre, q.above) : std::pair(q.below, q.centre);
}

// Works on rows of N cells, stored as [variable][padded].
template <int N>
class RowFluxes {
 public:
  // The 8 cells between the variables of a row hold its neighbours along x.
  static constexpr int padded = N + 8;
  static constexpr int work_length = 2 * padded;

  RowFluxes(const GasSettings& gas, double dt_over_dx, double* work)
      : gas_(gas),
        dt_over_dx_(dt_over_dx),
        per_gamma_minus_1_(1 / (gas.gamma - 1)),
        kept_(work),
        sound_(work + padded) {}

  template <class Real>
  BETTONG_INLINE static Real upper_face(const Real& like, const Line& q, int at) {
    return physics::ppm_face(load_like(like, q.below + at), load_like(like, q.centre + at),
                             load_like(like, q.above + at), load_like(like, q.above2 + at));
  }

  // Calls store(variable, i, lower state, upper state), which is to fill `left` and `right` with the states of the
  // faces. ppm(variable, i, average) gives a centred parabola. The row of gas at `wanted` is fetched on the way.
  template <int Axis, int Count, class Ppm, class Store>
  BETTONG_INLINE void reconstruct(const Line& q, const MarkRow& marks, double* left, double* right,
                                  const double* wanted, Ppm ppm, Store store) const {
    const bool flattened = flatten<Axis, Count>(q, marks);
    const auto run_with = [&](auto edges_of, auto scale) BETTONG_INLINE_LAMBDA {
      for_each_variable<Count>(cells_beside<Axis>(q), left, right, wanted,
                               [&](int n, auto zero, int i) BETTONG_INLINE_LAMBDA {
                                 const auto average = load_like(zero, q.centre + n * padded + i);
                                 const auto edges = edges_of(n, i, average);
                                 store(n, i, average + scale(i, edges.lower), average + scale(i, edges.upper));
                               });
    };
    const auto plm = [&](int n, int i, const auto& average) BETTONG_INLINE_LAMBDA {
      const int at = n * padded + i;
      return physics::plm_edges(load_like(average, q.below + at), average, load_like(average, q.above + at));
    };
    const auto ppm5 = [&](int n, int i, const auto& average) BETTONG_INLINE_LAMBDA {
      const int at = n * padded + i;
      return physics::ppm5_edges(load_like(average, q.below2 + at), load_like(average, q.below + at), average,
                                 load_like(average, q.above + at), load_like(average, q.above2 + at));
    };
    const auto scaled = [&](int i, const auto& edge)
                            BETTONG_INLINE_LAMBDA { return load_like(edge, kept_ + i) * edge; };
    if (gas_.reconstruction == Reconstruction::plm)
      run_with(plm, scaled);
    else if (gas_.reconstruction == Reconstruction::ppm)
      run_with(ppm, scaled);
    else if (flattened)
      run_with(ppm5, scaled);
    else
      run_with(ppm5, [](int /*i*/, const auto& edge) BETTONG_INLINE_LAMBDA { return edge; });
  }

  // After reconstruct. Calls store(flux slot, i, value).
  template <int Axis, int Count, class Store>
  BETTONG_INLINE void solve(const Line& q, const double* left, const double* right, const MarkRow& below,
                            const MarkRow& above, Store store) const {
    if (below.has_shock || above.has_shock)
      return solve_each<Axis, Count, true>(cells_beside<Axis>(q), left, right, below.values, above.values, store);
    solve_each<Axis, Count, false>(cells_beside<Axis>(q), left, right, nullptr, nullptr, store);
  }

 private:
  template <int Axis, int Count, bool AtShock, class Store>
  BETTONG_INLINE void solve_each(const CellRows& cells, const double* left, const double* right,
                                 const double* marks_below, const double* marks_above, Store store) const {
    for_twins<Count>([&](auto zero, int i) BETTONG_INLINE_LAMBDA {
      const auto l = state<Axis>(zero, left + i), r = state<Axis>(zero, right + i);
      const auto sound = load_like(zero, sound_ + i);
      auto flux = gas_.is_isothermal() ? physics::hllc_isothermal(l, r, sound, gas_.is_barotropic())
                                       : physics::hllc_ideal(l, r, sound, per_gamma_minus_1_);
      if constexpr (AtShock)
        if (const auto shocked =
                physics::is_near_shock(maximum(load_like(zero, marks_below + i), load_like(zero, marks_above + i)));
            any(shocked))
          flux = physics::select_flux(shocked, physics::hll(l, r, sound, gas_), flux);
      physics::unpack_flux(flux, Axis,
                           [&](int slot, const auto& value) BETTONG_INLINE_LAMBDA { store(slot, i, value); });
      if (gas_.scalars == 0) return;
      const auto at = [&](const double* row, int variable)
                          BETTONG_INLINE_LAMBDA { return load_like(zero, row + variable * padded + i); };
      const physics::ScalarOutflow outflow(flux.mass, l, r, at(cells.first, 0), at(cells.second, 0), sound,
                                           dt_over_dx_);
      for (int n = 0; n < gas_.scalars; ++n) {
        const int scalar = physics::primitive::first_scalar + n;
        store(physics::flux_slot::first_scalar + n, i,
              outflow.flux(at(left, scalar), at(right, scalar), at(cells.first, scalar), at(cells.second, scalar)));
      }
    });
  }

  template <int Axis, class Real>
  BETTONG_INLINE static physics::FaceState<Real> state(const Real& /*like*/, const double* q) {
    namespace primitive = physics::primitive;
    const auto at = [&](int n) BETTONG_INLINE_LAMBDA { return Real::load(q + n * padded); };
    return {at(primitive::density), at(primitive::velocity + Axis), at(primitive::velocity + (Axis + 1) % 3),
            at(primitive::velocity + (Axis + 2) % 3), at(primitive::pressure)};
  }

  // Returns whether any cell is flattened; only then is kept_ of use.
  template <int Axis, int Count>
  BETTONG_INLINE bool flatten(const Line& q, const MarkRow& marks) const {
    constexpr int p = physics::primitive::pressure * padded, v = (physics::primitive::velocity + Axis) * padded;
    bool flattened = marks.has_shock;
    for (int i = 0; i < Count; i += width) {
      const Pack below = Pack::load(q.below + p + i), above = Pack::load(q.above + p + i);
      const Mask in_shock =
          physics::is_in_shock(below, above, Pack::load(q.below + v + i), Pack::load(q.above + v + i));
      Pack kept(1);
      if (any(in_shock)) {
        const Pack wide_jump = Pack::load(q.above2 + p + i) - Pack::load(q.below2 + p + i);
        kept = select(in_shock, physics::share_kept_in_shock(above - below, wide_jump), kept);
        flattened = true;
      }
      if (marks.has_shock) kept = minimum(kept, physics::share_kept_near_shock(Pack::load(marks.values + i)));
      kept.store(kept_ + i);
    }
    return flattened;
  }

  template <class Real>
  BETTONG_INLINE static void bound_pressures(const CellRows& cells, int i, physics::FaceState<Real>& l,
                                             physics::FaceState<Real>& r, double* left, double* right) {
    const Real below = Real::load(cells.first + i), above = Real::load(cells.second + i);
    const int p = physics::primitive::pressure * padded + i;
    const Real p_below = Real::load(cells.first + p), p_above = Real::load(cells.second + p);
    if (!any(physics::falls_steeply(l, below, p_below) || physics::falls_steeply(r, above, p_above))) return;
    const Real heat_l = p_below / below, heat_r = p_above / above;
    (l.pressure = physics::bounded_pressure(l, below, p_below, heat_l, heat_r)).store(left + p);
    (r.pressure = physics::bounded_pressure(r, above, p_above, heat_r, heat_l)).store(right + p);
  }

  // Calls visit(variable, zero, i). The velocities go last, so that their arithmetic hides two waits: for the divider,
  // which finds the sound speeds, and for memory, which stalls the core if it is asked for a whole row at once.
  template <int Count, class Visit>
  BETTONG_INLINE void for_each_variable(const CellRows& cells_around, double* left, double* right, const double* wanted,
                                        Visit visit) const {
    namespace primitive = physics::primitive;
    const int after_density = gas_.has_one_sound_speed() ? primitive::first_scalar : primitive::pressure;
    for (int n = 0; n < primitive::first_scalar + gas_.scalars; n = n == primitive::density ? after_density : n + 1)
      for_twins<Count>([&](auto zero, int i) BETTONG_INLINE_LAMBDA { visit(n, zero, i); });
    for_twins<Count>([&](auto zero, int i) BETTONG_INLINE_LAMBDA {
      auto l = state<0>(zero, left + i), r = state<0>(zero, right + i);
      if (!gas_.has_one_sound_speed()) bound_pressures(cells_around, i, l, r, left, right);
      physics::face_sound_speed(l.density, l.pressure, r.density, r.pressure, gas_).store(sound_ + i);
      for (int axis = 0; axis < 3; ++axis) {
        constexpr int cells = sizeof zero / sizeof(double), cache_line = 8;
        for (int k = i; i % cache_line == 0 && k < i + cells && k < N; k += cache_line)
          for (const int field : {2 * axis, 2 * axis + 1}) __builtin_prefetch(wanted + field * N + k, 0, 2);
        visit(primitive::velocity + axis, zero, i);
      }
    });
  }

  const GasSettings gas_;
  const double dt_over_dx_, per_gamma_minus_1_;
  double* const kept_;
  double* const sound_;
};

}  // namespace bettong::gpu::simd
