// The fluxes through one face, from the three cells on each side of it.
//
// A list of fluxes holds the face velocity first, then one flux per field: see flux_slot.
#pragma once

#include "physics/gas/face_limits.hpp"
#include "physics/gas/marks.hpp"
#include "physics/gas/reconstruction.hpp"
#include "physics/gas/riemann.hpp"

namespace bettong::physics {

namespace flux_slot {
constexpr int velocity = 0;
constexpr int first_field = 1;
constexpr int mass = first_field + field::density;
constexpr int first_scalar = first_field + field::first_scalar;
}  // namespace flux_slot

BETTONG_INLINE int flux_count(const GasSettings& gas) { return flux_slot::first_field + gas.fields(); }

// Calls store(slot, value) for all but the scalars.
template <class Real, class Store>
BETTONG_INLINE void unpack_flux(const Flux<Real>& flux, int axis, Store store) {
  constexpr int momentum = flux_slot::first_field + field::momentum;
  store(flux_slot::velocity, flux.velocity);
  store(flux_slot::mass, flux.mass);
  store(momentum + axis, flux.normal);
  store(momentum + (axis + 1) % 3, flux.first);
  store(momentum + (axis + 2) % 3, flux.second);
  store(flux_slot::first_field + field::energy, flux.energy);
  store(flux_slot::first_field + field::internal_energy, flux.internal_energy);
}

// q(step) is of a cell in a line through this one.
template <class Real, class Value>
BETTONG_INLINE Edges<Real> edges_of(Value q, Reconstruction kind) {
  if (kind == Reconstruction::plm) return plm_edges<Real>(q(-1), q(0), q(1));
  if (kind == Reconstruction::ppm5) return ppm5_edges<Real>(q(-2), q(-1), q(0), q(1), q(2));
  return ppm_edges<Real>(ppm_face<Real>(q(-2), q(-1), q(0), q(1)), q(0), ppm_face<Real>(q(-1), q(0), q(1), q(2)));
}

// Six cells along an axis; the face lies between the third and the fourth. `cell(n)` gives the values of each.
template <class Line>
class Face {
 public:
  BETTONG_INLINE Face(Line cell, int axis, bool first_order, const GasSettings& gas, double mark_below = mark::ordinary,
                      double mark_above = mark::ordinary)
      : cell_(cell), gas_(gas) {
    double p[cells], v[cells];
    for (int n = 0; n < cells; ++n) {
      per_density_[n] = 1 / cell(n)[field::density];
      p[n] = pressure(cell(n)[field::density], cell(n)[field::internal_energy], gas);
      v[n] = cell(n)[field::momentum + axis] * per_density_[n];
    }
    for (int side = 0; side < 2; ++side) {
      const int n = 2 + side;
      const bool in_shock = is_in_shock(p[n - 1], p[n + 1], v[n - 1], v[n + 1]);
      kept_[side] = first_order ? 0 : (in_shock ? share_kept_in_shock(p[n + 1] - p[n - 1], p[n + 2] - p[n - 2]) : 1);
      kept_[side] = minimum(kept_[side], share_kept_near_shock(side == 0 ? mark_below : mark_above));
    }
    double density[cells];
    for (int n = 0; n < cells; ++n) density[n] = cell(n)[field::density];
    FaceState<double>&l = left_, &r = right_;
    reconstruct(density, l.density, r.density);
    reconstruct(v, l.normal, r.normal);
    reconstruct(p, l.pressure, r.pressure);
    reconstruct_per_mass(field::momentum + (axis + 1) % 3, l.first, r.first);
    reconstruct_per_mass(field::momentum + (axis + 2) % 3, l.second, r.second);
    const double heat_l = p[2] / density[2], heat_r = p[3] / density[3];
    l.pressure = bounded_pressure(l, density[2], p[2], heat_l, heat_r);
    r.pressure = bounded_pressure(r, density[3], p[3], heat_r, heat_l);
    const double sound = face_sound_speed(l.density, l.pressure, r.density, r.pressure, gas);
    if (is_near_shock(maximum(mark_below, mark_above)))
      flux_ = hll(l, r, sound, gas);
    else
      flux_ = gas.is_isothermal() ? hllc_isothermal(l, r, sound, gas.is_barotropic())
                                  : hllc_ideal(l, r, sound, 1 / (gas.gamma - 1));
  }

  BETTONG_INLINE const Flux<double>& flux() const { return flux_; }

  BETTONG_INLINE double flux_of_scalar(int scalar, double dt_over_dx = 0) const {
    double l = 0, r = 0;
    reconstruct_per_mass(field::first_scalar + scalar, l, r);
    const double sound = face_sound_speed(left_.density, left_.pressure, right_.density, right_.pressure, gas_);
    const auto in_cell = [&](int n) { return cell_(n)[field::first_scalar + scalar] * per_density_[n]; };
    return ScalarOutflow<double>(flux_.mass, left_, right_, cell_(2)[field::density], cell_(3)[field::density], sound,
                                 dt_over_dx)
        .flux(l, r, in_cell(2), in_cell(3));
  }

 private:
  static constexpr int cells = 2 * hydro_reach;

  BETTONG_INLINE Edges<double> edges(const double* q) const {
    return edges_of<double>([&](int step) { return q[step]; }, gas_.reconstruction);
  }

  BETTONG_INLINE void reconstruct(const double* q, double& left, double& right) const {
    left = q[2] + kept_[0] * edges(q + 2).upper;
    right = q[3] + kept_[1] * edges(q + 3).lower;
  }

  BETTONG_INLINE void reconstruct_per_mass(int which, double& left, double& right) const {
    double q[cells];
    for (int n = 0; n < cells; ++n) q[n] = cell_(n)[which] * per_density_[n];
    reconstruct(q, left, right);
  }

  Line cell_;
  const GasSettings& gas_;
  double per_density_[cells] = {};
  double kept_[2] = {};
  FaceState<double> left_{}, right_{};
  Flux<double> flux_{};
};

}  // namespace bettong::physics
