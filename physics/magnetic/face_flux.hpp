// The fluxes and the electric field on one face of magnetised gas. See physics/gas/face_flux.hpp.
#pragma once

#include "physics/gas/face_flux.hpp"
#include "physics/magnetic/field.hpp"
#include "physics/magnetic/riemann.hpp"

namespace bettong::physics {

// A list of fluxes ends with the electric field along the two axes that follow the normal.
constexpr int electric_slots = 2;

// Of the six cells across a face: see Face. Faces in a shock or at first order take HLL.
template <class Line>
class MagnetisedFace {
 public:
  BETTONG_INLINE MagnetisedFace(Line cell, int axis, bool first_order, const GasSettings& gas, double mark_below,
                                double mark_above)
      : cell_(cell), gas_(gas), first_order_(first_order) {
    double p[cells], total[cells], v[cells], density[cells];
    for (int n = 0; n < cells; ++n) {
      density[n] = cell(n)[field::density];
      per_density_[n] = 1 / density[n];
      p[n] = pressure(density[n], cell(n)[field::internal_energy], gas);
      total[n] = p[n] + magnetic_energy(centred_field(cell(n), gas));
      v[n] = cell(n)[field::momentum + axis] * per_density_[n];
    }
    for (int side = 0; side < 2; ++side) {
      const int n = 2 + side;
      const bool in_shock = is_in_shock(total[n - 1], total[n + 1], v[n - 1], v[n + 1]);
      kept_[side] =
          minimum(in_shock ? share_kept_in_shock(total[n + 1] - total[n - 1], total[n + 2] - total[n - 2]) : 1,
                  share_kept_near_shock(side == 0 ? mark_below : mark_above));
    }
    FaceState<double>&l = left_.gas, &r = right_.gas;
    reconstruct(density, l.density, r.density);
    reconstruct(v, l.normal, r.normal);
    if (gas.has_one_sound_speed()) {
      l.pressure = square(gas.sound_speed) * l.density;
      r.pressure = square(gas.sound_speed) * r.density;
    } else {
      reconstruct(p, l.pressure, r.pressure);
      const double heat_l = p[2] * per_density_[2], heat_r = p[3] * per_density_[3];
      l.pressure = bounded_pressure(l, density[2], p[2], heat_l, heat_r);
      r.pressure = bounded_pressure(r, density[3], p[3], heat_r, heat_l);
    }
    reconstruct_per_mass(field::momentum + (axis + 1) % 3, l.first, r.first);
    reconstruct_per_mass(field::momentum + (axis + 2) % 3, l.second, r.second);
    reconstruct_field((axis + 1) % 3, left_.first, right_.first);
    reconstruct_field((axis + 2) % 3, left_.second, right_.second);
    takes_hll_ = first_order || is_near_shock(maximum(mark_below, mark_above));
  }

  // Calls store(slot, value) for the whole list. `stored` is the field through the face, as a leaf beside it holds it.
  template <class Store>
  BETTONG_INLINE void solve(double stored, int axis, double dt_over_dx, Store store) const {
    const double b_normal = per_root_4pi * stored, fast = face_fast_speed(left_, right_, b_normal, gas_);
    const MagnetisedFlux<double> flux =
        takes_hll_ ? magnetised_hll(left_, right_, b_normal, fast, gas_) : hlld(left_, right_, b_normal, fast, gas_);
    unpack_flux(flux.gas, axis, store);
    store(flux_count(gas_), flux.first);
    store(flux_count(gas_) + 1, flux.second);
    for (int scalar = 0; scalar < gas_.scalars; ++scalar) {
      double l = 0, r = 0;
      reconstruct_per_mass(field::first_scalar + scalar, l, r);
      const auto in_cell = [&](int n) { return cell_(n)[field::first_scalar + scalar] * per_density_[n]; };
      const ScalarOutflow<double> outflow(flux.gas.mass, left_.gas, right_.gas, cell_(2)[field::density],
                                          cell_(3)[field::density], fast, dt_over_dx);
      store(flux_slot::first_scalar + scalar, outflow.flux(l, r, in_cell(2), in_cell(3)));
    }
  }

 private:
  static constexpr int cells = 2 * hydro_reach;

  BETTONG_INLINE void reconstruct(const double* q, double& left, double& right) const {
    const auto edges = [&](int n) {
      return edges_of<double>([&](int step) { return q[n + step]; }, gas_.reconstruction);
    };
    left = first_order_ ? q[2] : q[2] + kept_[0] * edges(2).upper;
    right = first_order_ ? q[3] : q[3] + kept_[1] * edges(3).lower;
  }

  BETTONG_INLINE void reconstruct_per_mass(int which, double& left, double& right) const {
    double q[cells];
    for (int n = 0; n < cells; ++n) q[n] = cell_(n)[which] * per_density_[n];
    reconstruct(q, left, right);
  }

  BETTONG_INLINE void reconstruct_field(int axis, double& left, double& right) const {
    double q[cells];
    for (int n = 0; n < cells; ++n) q[n] = centred_field(cell_(n), gas_)[axis];
    reconstruct(q, left, right);
  }

  Line cell_;
  const GasSettings& gas_;
  bool first_order_, takes_hll_ = false;
  double per_density_[cells] = {};
  double kept_[2] = {};
  MagnetisedState<double> left_{}, right_{};
};

}  // namespace bettong::physics
