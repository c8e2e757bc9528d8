// Bounds on face values that the reconstruction of each variable alone does not give.
#pragma once

#include "physics/gas/riemann.hpp"

namespace bettong::physics {

// Where the density falls steeply to a face and the pressure does not, the face is far hotter than either cell, and its
// sound outruns the time step. The other way round it is far colder, and chills the cell that it fills.
template <class Real>
BETTONG_INLINE auto falls_steeply(const FaceState<Real>& face, const Real& cell_density, const Real& cell_pressure) {
  return face.density + face.density <= cell_density || face.pressure + face.pressure <= cell_pressure;
}

// `own` and `other` are P / rho in the face's two cells.
template <class Real>
BETTONG_INLINE Real bounded_pressure(const FaceState<Real>& face, const Real& cell_density, const Real& cell_pressure,
                                     const Real& own, const Real& other) {
  const Real least = 0.5 * face.density * minimum(own, other), most = 2 * face.density * maximum(own, other);
  return select(falls_steeply(face, cell_density, cell_pressure), minimum(maximum(face.pressure, least), most),
                face.pressure);
}

// A cell that gives a share m of its mass away, richer by d than itself, is left poorer by d m / (1 - m). Each face may
// draw on a part of the mass that follows the flow, and the six parts add up to 1.
template <class Real>
class ScalarOutflow {
 public:
  BETTONG_INLINE ScalarOutflow(const Real& mass_flux, const FaceState<Real>& l, const FaceState<Real>& r,
                               const Real& density_l, const Real& density_r, const Real& sound, double dt_over_dx)
      : mass_flux_(mass_flux), reach_(0) {
    const auto upwind = [&](const Real& a, const Real& b)
                            BETTONG_INLINE_LAMBDA { return magnitude(select(mass_flux >= 0, a, b)); };
    const Real normal = upwind(l.normal, r.normal), density = upwind(density_l, density_r);
    const Real whole = normal + (upwind(l.first, r.first) + upwind(l.second, r.second)) + 3 * sound;
    const Real given = maximum(dt_over_dx * magnitude(mass_flux), 1e-9 * density);
    reach_ = maximum((normal + 0.5 * sound) * density / (whole * given) - 1, Real(0));
  }

  // From the concentrations at the face and in the cells. One from 0 to 1 stays so; others are left alone.
  BETTONG_INLINE Real flux(const Real& face_l, const Real& face_r, const Real& cell_l, const Real& cell_r) const {
    const Real cell = select(mass_flux_ >= 0, cell_l, cell_r), face = select(mass_flux_ >= 0, face_l, face_r);
    const Real bounded =
        maximum(minimum(face, cell + reach_ * maximum(cell, Real(0))), cell - reach_ * maximum(1 - cell, Real(0)));
    return mass_flux_ * select(magnitude(cell - 0.5) <= 0.501, bounded, face);
  }

 private:
  Real mass_flux_;
  Real reach_;  // the largest d, over the cell's distance from 0 or 1
};

}  // namespace bettong::physics
