// The magnetic field of a cell. It is stored in gauss. Formulas take it over sqrt(4 pi), so that its pressure is b^2
// / 2.
#pragma once

#include "core/books.hpp"
#include "physics/gas/marks.hpp"

namespace bettong::physics {

constexpr double root_4pi = 3.5449077018110318, per_root_4pi = 0.28209479177387814;

// face(n) is the stored field through face n.
template <class Real, class Face>
BETTONG_INLINE Vec3<Real> centred_field(Face face) {
  constexpr double scale = 0.5 * per_root_4pi;
  return {scale * (face(0) + face(1)), scale * (face(2) + face(3)), scale * (face(4) + face(5))};
}

BETTONG_INLINE Real3 centred_field(ConstCellValues cell, const GasSettings& gas) {
  return centred_field<double>([&](int face) { return cell[gas.fields() + face]; });
}

template <class Real>
BETTONG_INLINE Real magnetic_energy(const Vec3<Real>& b) {
  return 0.5 * dot(b, b);
}

// Zero without a field.
BETTONG_INLINE double magnetic_energy(ConstCellValues cell, const GasSettings& gas) {
  return gas.is_magnetic ? magnetic_energy(centred_field(cell, gas)) : 0;
}

template <class Real>
struct MagnetisedSample {
  FlowSample<Real> flow;
  Vec3<Real> field;
  Real total_pressure;
};

// value(n) is field n of a cell.
template <class Real, class Value>
BETTONG_INLINE MagnetisedSample<Real> magnetised_sample(Value value, const GasSettings& gas) {
  const FlowSample<Real> flow = flow_sample<Real>(value, gas);
  const Vec3<Real> b = centred_field<Real>([&](int face) BETTONG_INLINE_LAMBDA { return value(gas.fields() + face); });
  return {flow, b, flow.pressure + magnetic_energy(b)};
}

// As signal_speed, with the fast wave across the field.
template <class Real>
BETTONG_INLINE Real magnetised_signal_speed(const Conserved<Real>& u, const Real& magnetic, const GasSettings& gas) {
  const Vec3<Real>& p = u.momentum;
  const Real per_density = 1 / u.density, thermal = pressure(u.density, u.internal_energy, gas) * per_density;
  const Real sound_squared = gas.is_barotropic() ? square(barotropic_sound_speed(thermal, gas))
                                                 : (gas.is_isothermal() ? 1 : gas.gamma) * thermal;
  const Real speed = maximum(magnitude(p.x), maximum(magnitude(p.y), magnitude(p.z))) * per_density +
                     square_root(sound_squared + 2 * magnetic * per_density);
  const auto is_sane =
      u.density > 0 && thermal >= 0 && speed > 0 && speed + magnitude(p.x + p.y + p.z + u.energy) < never;
  return select(is_sane, speed, Real(never));
}

// In gauss.
struct FieldSizes {
  double largest_face, divergence;  // the second times the size of the cell
};

// Adds a cell's field and magnetic energy to a survey.
template <class Tally>
BETTONG_INLINE FieldSizes survey_field(ConstCellValues cell, double volume, const GasSettings& gas, Tally& sums) {
  const double energy = magnetic_energy(cell, gas) * volume;
  sums.add(survey_slot::magnetic_energy, energy);
  if (!gas.is_isothermal()) {
    for (int axis = 0; axis < 3; ++axis) sums.add(survey_slot::field + axis, centred_field(cell, gas)[axis] * volume);
    sums.add(survey_slot::gas + column::energy, energy);
    sums.add(survey_slot::magnitudes + column::energy, energy);
  }
  double largest = 0, divergence = 0;
  for (int lower = gas.fields(); lower < gas.all_fields(); lower += 2) {
    largest = maximum(largest, maximum(magnitude(cell[lower]), magnitude(cell[lower + 1])));
    divergence += cell[lower + 1] - cell[lower];
  }
  return {largest, magnitude(divergence)};
}

}  // namespace bettong::physics
