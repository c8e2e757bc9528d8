// The flux of magnetised gas through a face: HLLD (Miyoshi & Kusano 2005, "MK"; Mignone 2007 for isothermal gas), and
// HLL in shocks. Mirrored states give mirrored bits. Pressures and energies leave out the normal field, which both
// sides share.
#pragma once

#include "physics/gas/riemann.hpp"

namespace bettong::physics {

// The field is along the two axes that follow the normal cyclically.
template <class Real>
struct MagnetisedState {
  FaceState<Real> gas;
  Real first, second;

  BETTONG_INLINE Real magnetic_pressure() const { return 0.5 * (first * first + second * second); }
  BETTONG_INLINE Real total_pressure() const { return gas.pressure + magnetic_pressure(); }
  BETTONG_INLINE Real kinetic_energy() const {
    return 0.5 * gas.density * (gas.normal * gas.normal + (gas.first * gas.first + gas.second * gas.second));
  }
  BETTONG_INLINE Real flow_along_field() const { return gas.first * first + gas.second * second; }
};

// With the electric field -v x b along those two axes.
template <class Real>
struct MagnetisedFlux {
  Flux<Real> gas;
  Real first, second;
};

// The larger of the two sides' sqrt(c^2 + v_A^2), which no wave exceeds.
template <class Real>
BETTONG_INLINE Real face_fast_speed(const MagnetisedState<Real>& l, const MagnetisedState<Real>& r,
                                    const Real& b_normal, const GasSettings& gas) {
  const auto stiffness = [&](const MagnetisedState<Real>& s) BETTONG_INLINE_LAMBDA {
    const Real of_gas = gas.is_barotropic()
                            ? s.gas.density * square(barotropic_sound_speed(s.gas.pressure / s.gas.density, gas))
                            : (gas.is_isothermal() ? 1 : gas.gamma) * s.gas.pressure;
    return of_gas + (b_normal * b_normal + 2 * s.magnetic_pressure());
  };
  return square_root(maximum(stiffness(l) * r.gas.density, stiffness(r) * l.gas.density) /
                     (l.gas.density * r.gas.density));
}

// The velocity and the field along a face.
template <class Real>
struct Transverse {
  Real v_first, v_second, b_first, b_second;

  BETTONG_INLINE Real flow_along_field() const { return v_first * b_first + v_second * b_second; }
};

template <class Real, class Mask>
BETTONG_INLINE Transverse<Real> select_transverse(const Mask& mask, const Transverse<Real>& a,
                                                  const Transverse<Real>& b) {
  return {select(mask, a.v_first, b.v_first), select(mask, a.v_second, b.v_second), select(mask, a.b_first, b.b_first),
          select(mask, a.b_second, b.b_second)};
}

template <class Real>
BETTONG_INLINE Transverse<Real> transverse_of(const MagnetisedState<Real>& s) {
  return {s.gas.first, s.gas.second, s.first, s.second};
}

// The two fast waves.
template <class Real>
struct FastWaves {
  BETTONG_INLINE FastWaves(const FaceState<Real>& l, const FaceState<Real>& r, const Real& fast)
      : speed_l(minimum(l.normal, r.normal) - fast),
        speed_r(maximum(l.normal, r.normal) + fast),
        lead_l((minimum(l.normal, r.normal) - l.normal) - fast),
        lead_r((maximum(l.normal, r.normal) - r.normal) + fast),
        swept_l(l.density * lead_l),
        swept_r(r.density * lead_r) {}

  Real speed_l, speed_r;
  Real lead_l, lead_r;    // over the gas ahead
  Real swept_l, swept_r;  // mass per area and time
};

// All of HLLD's divisions and roots. They wait for each other, so a vector kernel finds them in a loop of their own.
template <class Real>
struct InnerWaves {
  Real contact, per_swept;
  Real per_gap_l, per_gap_r;        // from the contact to a fast wave
  Real per_excess_l, per_excess_r;  // the denominators of MK 44 to 47; zero where a fast wave meets its Alfven wave
  Real root_l, root_r, per_roots;   // of the densities behind the fast waves
};

template <class Real>
BETTONG_INLINE InnerWaves<Real> inner_waves(const MagnetisedState<Real>& l, const MagnetisedState<Real>& r,
                                            const Real& b_normal, const Real& fast, const GasSettings& gas) {
  const FastWaves<Real> w(l.gas, r.gas, fast);
  const Real per_swept = 1 / (w.swept_r - w.swept_l), tension = b_normal * b_normal;
  const Real contact = per_swept * (gas.is_isothermal() ? w.speed_l * w.swept_r - w.speed_r * w.swept_l
                                                        : (l.total_pressure() - r.total_pressure()) +
                                                              (w.swept_r * r.gas.normal - w.swept_l * l.gas.normal));
  const Real gap_l = w.speed_l - contact, gap_r = w.speed_r - contact, per_gaps = 1 / (gap_l * gap_r);
  const Real inertia_l = w.swept_l * gap_l, inertia_r = w.swept_r * gap_r;
  const auto meets_l = inertia_l <= 1.0001 * tension, meets_r = inertia_r <= 1.0001 * tension;
  const Real excess_l = select(meets_l, inertia_l, inertia_l - tension),
             excess_r = select(meets_r, inertia_r, inertia_r - tension);
  const Real per_excesses = 1 / (excess_l * excess_r), per_gap_l = gap_r * per_gaps, per_gap_r = gap_l * per_gaps;
  const Real root_l = square_root(w.swept_l * per_gap_l), root_r = square_root(w.swept_r * per_gap_r);
  return {contact,
          per_swept,
          per_gap_l,
          per_gap_r,
          select(meets_l, Real(0), excess_r * per_excesses),
          select(meets_r, Real(0), excess_l * per_excesses),
          root_l,
          root_r,
          1 / (root_l + root_r)};
}

// Between the two Alfven waves (MK 59 to 62).
template <class Real>
BETTONG_INLINE Transverse<Real> between_alfven_waves(const Transverse<Real>& l, const Transverse<Real>& r,
                                                     const InnerWaves<Real>& waves, const Real& sign) {
  const Real root_l = waves.root_l, root_r = waves.root_r, per_roots = waves.per_roots, both = sign * (root_l * root_r);
  return {((root_l * l.v_first + root_r * r.v_first) + sign * (r.b_first - l.b_first)) * per_roots,
          ((root_l * l.v_second + root_r * r.v_second) + sign * (r.b_second - l.b_second)) * per_roots,
          ((root_l * r.b_first + root_r * l.b_first) + both * (r.v_first - l.v_first)) * per_roots,
          ((root_l * r.b_second + root_r * l.b_second) + both * (r.v_second - l.v_second)) * per_roots};
}

// The flux is that of the state on the face, with the contact's speed and total pressure.
template <class Real>
BETTONG_INLINE MagnetisedFlux<Real> hlld(const MagnetisedState<Real>& l, const MagnetisedState<Real>& r,
                                         const Real& b_normal, const Real& fast, const InnerWaves<Real>& waves,
                                         const GasSettings& gas) {
  const FastWaves<Real> w(l.gas, r.gas, fast);
  const Real u_l = l.gas.normal, u_r = r.gas.normal, p_l = l.total_pressure(), p_r = r.total_pressure();
  const Real contact = waves.contact, tension = b_normal * b_normal;
  const auto behind = [&](const MagnetisedState<Real>& s, const Real& ram, const Real& per_excess)
                          BETTONG_INLINE_LAMBDA {
                            const Real slip = b_normal * (contact - s.gas.normal) * per_excess,
                                       gain = select(per_excess > 0, (ram - tension) * per_excess, Real(1));
                            return Transverse<Real>{s.gas.first - slip * s.first, s.gas.second - slip * s.second,
                                                    gain * s.first, gain * s.second};
                          };
  const Transverse<Real> star_l = behind(l, w.swept_l * w.lead_l, waves.per_excess_l),
                         star_r = behind(r, w.swept_r * w.lead_r, waves.per_excess_r);
  const Real sign = select(b_normal >= 0, Real(1), Real(-1));

  const auto supersonic = w.speed_l >= 0 || w.speed_r <= 0;
  const auto from_left = w.speed_l >= 0 || (w.speed_r > 0 && contact >= 0);
  const Real root = select(from_left, -waves.root_l, waves.root_r);
  const Transverse<Real> outer = select_transverse(from_left, transverse_of(l), transverse_of(r));
  const Transverse<Real> star = select_transverse(from_left, star_l, star_r);
  const Transverse<Real> inner = select_transverse(magnitude(contact * root) < magnitude(b_normal),
                                                   between_alfven_waves(star_l, star_r, waves, sign), star);
  const Transverse<Real> face = select_transverse(supersonic, outer, inner);

  const Real normal = select(from_left, u_l, u_r), p = select(from_left, p_l, p_r);
  const Real lead = select(from_left, w.lead_l, w.lead_r),
             per_gap = select(from_left, waves.per_gap_l, waves.per_gap_r);
  const Real density = select(from_left, l.gas.density, r.gas.density);
  const Real velocity = select(supersonic, normal, contact),
             carried = select(supersonic, normal, contact * (lead * per_gap));
  const Real mass = density * carried;
  MagnetisedFlux<Real> flux{{mass, Real(0), mass * face.v_first - b_normal * face.b_first,
                             mass * face.v_second - b_normal * face.b_second, Real(0), Real(0), velocity},
                            velocity * face.b_second - b_normal * face.v_second,
                            b_normal * face.v_first - velocity * face.b_first};
  if (gas.is_isothermal()) {
    const Real mean =
        (w.speed_r * (p_l - w.swept_l * u_l) - w.speed_l * (p_r - w.swept_r * u_r)) / (w.speed_r - w.speed_l);
    flux.gas.normal = select(supersonic, mass * normal + p, mean) - 0.5 * tension;
    return flux;
  }
  const Real contact_pressure =
      ((w.swept_r * p_l - w.swept_l * p_r) + (w.swept_l * w.swept_r) * (u_r - u_l)) * waves.per_swept;
  const Real face_pressure = select(supersonic, p, contact_pressure);
  const Real heat = select(from_left, l.gas.pressure, r.gas.pressure) * (1 / (gas.gamma - 1));
  const MagnetisedState<Real> upwind{
      {density, normal, outer.v_first, outer.v_second, p}, outer.b_first, outer.b_second};
  // What the waves add to the energy that is carried (MK 48 and 63).
  const Real gain =
      ((contact_pressure * contact - p * normal) + b_normal * (outer.flow_along_field() - star.flow_along_field())) *
          per_gap +
      sign * root * (star.flow_along_field() - inner.flow_along_field());
  flux.gas.normal = (mass * velocity + face_pressure) - 0.5 * tension;
  flux.gas.internal_energy = heat * carried;
  flux.gas.energy = (heat + (upwind.kinetic_energy() + upwind.magnetic_pressure())) * carried +
                    (velocity * select(supersonic, p, gain + contact_pressure) - b_normal * face.flow_along_field());
  return flux;
}

template <class Real>
BETTONG_INLINE MagnetisedFlux<Real> hlld(const MagnetisedState<Real>& l, const MagnetisedState<Real>& r,
                                         const Real& b_normal, const Real& fast, const GasSettings& gas) {
  return hlld(l, r, b_normal, fast, inner_waves(l, r, b_normal, fast, gas), gas);
}

template <class Real>
BETTONG_INLINE MagnetisedFlux<Real> magnetised_hll(const MagnetisedState<Real>& l, const MagnetisedState<Real>& r,
                                                   const Real& b_normal, const Real& fast, const GasSettings& gas) {
  const Real wave_l = minimum(minimum(l.gas.normal, r.gas.normal) - fast, Real(0));
  const Real wave_r = maximum(maximum(l.gas.normal, r.gas.normal) + fast, Real(0));
  const Real per_width = 1 / (wave_r - wave_l);
  const auto part = [&](const MagnetisedState<Real>& s, const Real& share, const Real& wave) BETTONG_INLINE_LAMBDA {
    const Real from = share * (s.gas.normal - wave), mass = from * s.gas.density, pull = share * b_normal;
    const Real push = share * s.total_pressure();
    const Real heat = gas.is_isothermal() ? Real(0) : from * s.gas.pressure * (1 / (gas.gamma - 1));
    const Real energy = gas.is_isothermal() ? Real(0)
                                            : (heat + from * (s.kinetic_energy() + s.magnetic_pressure())) +
                                                  (push * s.gas.normal - pull * s.flow_along_field());
    return MagnetisedFlux<Real>{{mass, mass * s.gas.normal + push, mass * s.gas.first - pull * s.first,
                                 mass * s.gas.second - pull * s.second, energy, heat, share * s.gas.normal},
                                from * s.second - pull * s.gas.second,
                                pull * s.gas.first - from * s.first};
  };
  const MagnetisedFlux<Real> a = part(l, wave_r * per_width, wave_l), b = part(r, -wave_l * per_width, wave_r);
  return {{a.gas.mass + b.gas.mass, (a.gas.normal + b.gas.normal) - 0.5 * (b_normal * b_normal),
           a.gas.first + b.gas.first, a.gas.second + b.gas.second, a.gas.energy + b.gas.energy,
           a.gas.internal_energy + b.gas.internal_energy, a.gas.velocity + b.gas.velocity},
          a.first + b.first,
          a.second + b.second};
}

}  // namespace bettong::physics
