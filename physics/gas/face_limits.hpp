// Bounds on face values that the reconstruction of each variable alone does not give.
#pragma once

#include "physics/gas/reconstruction.hpp"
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

// Concentrations upwind of a face: at it, in its cell, and in the cell behind that.
template <class Real>
struct UpwindScalar {
  Real face, cell, behind;
};

// A cell that gives a share m of its mass away, richer by d than itself, is left poorer by d m / (1 - m). Each face may
// draw on a part of the mass that follows the flow. The six parts add up to 0.9: that leaves a margin for uneven flow,
// and a straight profile whole at the longest time step.
template <class Real>
class ScalarOutflow {
 public:
  BETTONG_INLINE ScalarOutflow(const Real& mass_flux, const FaceState<Real>& l, const FaceState<Real>& r,
                               const Real& density_l, const Real& density_r, const Real& sound, double dt_over_dx)
      : mass_flux_(mass_flux), reach_(0) {
    const auto size = [&](const Real& a, const Real& b) BETTONG_INLINE_LAMBDA { return magnitude(upwind(a, b)); };
    const Real normal = size(l.normal, r.normal), density = size(density_l, density_r);
    const Real whole = normal + (size(l.first, r.first) + size(l.second, r.second)) + 3 * sound;
    const Real given = maximum(dt_over_dx * magnitude(mass_flux), 1e-9 * density);
    reach_ = maximum(0.9 * (normal + 0.5 * sound) * density / (whole * given) - 1, Real(0));
  }

  BETTONG_INLINE const Real& mass_flux() const { return mass_flux_; }
  BETTONG_INLINE Real upwind(const Real& l, const Real& r) const { return select(mass_flux_ >= 0, l, r); }

  // d, such that what stays in the cell lies between its own concentration and that behind it.
  BETTONG_INLINE Real enrichment(const UpwindScalar<Real>& scalar) const {
    return minmod(scalar.face - scalar.cell, reach_ * (scalar.cell - scalar.behind));
  }

  // For programs that lack the cell behind: a concentration from 0 to 1 stays so, and others are left alone.
  BETTONG_INLINE Real flux(const Real& face_l, const Real& face_r, const Real& cell_l, const Real& cell_r) const {
    const Real cell = upwind(cell_l, cell_r), face = upwind(face_l, face_r);
    const Real bounded =
        maximum(minimum(face, cell + reach_ * maximum(cell, Real(0))), cell - reach_ * maximum(1 - cell, Real(0)));
    return mass_flux_ * select(magnitude(cell - 0.5) <= 0.501, bounded, face);
  }

 private:
  Real mass_flux_;
  Real reach_;  // the largest d, over how much poorer the cell may be left
};

}  // namespace bettong::physics
