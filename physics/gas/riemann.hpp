// The flux through a face: HLLC (Toro, Spruce & Speares 1994), and HLL in shocks. Mirrored states give mirrored bits.
#pragma once

#include "core/deprecated.hpp"
#include "physics/gas/gas.hpp"

namespace bettong::physics {

// Velocities are along the face's normal and the two axes that follow it cyclically.
template <class Real>
struct FaceState {
  Real density, normal, first, second, pressure;
};

template <class Real>
struct Flux {
  Real mass, normal, first, second, energy, internal_energy;
  Real velocity;  // of the gas at the face, for the work term of the internal energy
};

// The larger of the two sound speeds.
template <class Real>
BETTONG_INLINE Real face_sound_speed(const Real& density_l, const Real& pressure_l, const Real& density_r,
                                     const Real& pressure_r, const GasSettings& gas) {
  if (gas.has_one_sound_speed()) return Real(gas.sound_speed);
  const Real larger = maximum(pressure_l * density_r, pressure_r * density_l);
  if (gas.is_barotropic()) return barotropic_sound_speed(larger / (density_l * density_r), gas);
  return square_root(gas.gamma * larger / (density_l * density_r));
}

template <class Real>
BETTONG_INLINE Flux<Real> hllc_ideal(const FaceState<Real>& l, const FaceState<Real>& r, const Real& sound,
                                     double per_gamma_minus_1) {
  const Real slower = minimum(l.normal, r.normal), faster = maximum(l.normal, r.normal);
  const Real wave_l = slower - sound, wave_r = faster + sound;
  // In this order a sound speed below the round-off of the velocity is not lost.
  const Real swept_l = l.density * ((slower - l.normal) - sound);
  const Real swept_r = r.density * ((faster - r.normal) + sound);

  // The contact moves at push / swept.
  const Real push = (l.pressure - r.pressure) + (swept_r * r.normal - swept_l * l.normal);
  const Real swept = swept_r - swept_l;
  const auto from_left = push >= 0;
  const Real density = select(from_left, l.density, r.density);
  const Real normal = select(from_left, l.normal, r.normal);
  const Real first = select(from_left, l.first, r.first);
  const Real second = select(from_left, l.second, r.second);
  const Real p = select(from_left, l.pressure, r.pressure);
  const Real wave = select(from_left, wave_l, wave_r);

  // One division serves the contact's speed and 1 / (wave - contact).
  const Real gap = wave * swept - push;
  const Real reciprocal = 1 / (swept * gap);
  const Real per_swept = gap * reciprocal;
  const Real contact = push * per_swept;
  const Real per_gap = swept * swept * reciprocal;
  // Weighted by the other side's mass, so that the round-off of dense gas does not swamp thin gas.
  const Real contact_pressure =
      ((swept_r * l.pressure - swept_l * r.pressure) + (swept_l * swept_r) * (r.normal - l.normal)) * per_swept;

  const auto supersonic = wave_l >= 0 || wave_r <= 0;
  const Real velocity = select(supersonic, normal, contact);
  const Real face_pressure = select(supersonic, p, contact_pressure);
  const Real carried = select(supersonic, normal, contact * ((wave - normal) * per_gap));
  const Real heat = p * per_gamma_minus_1;
  const Real energy = heat + 0.5 * density * (normal * normal + (first * first + second * second));
  const Real work = velocity * select(supersonic, p, (face_pressure * velocity - p * normal) * per_gap + face_pressure);
  const Real mass = density * carried;
  return {mass,          mass * velocity + face_pressure, mass * first,
          mass * second, energy * carried + work,         heat * carried,
          velocity};
}

// Isothermal gas has no entropy wave: HLL for mass and normal momentum, with the shear carried upwind (Mignone 2007).
// Only the states of barotropic gas need a pressure.
template <class Real>
BETTONG_INLINE Flux<Real> hllc_isothermal(const FaceState<Real>& l, const FaceState<Real>& r, const Real& sound,
                                          bool is_barotropic = false) {
  const Real wave_l = minimum(minimum(l.normal, r.normal) - sound, Real(0));
  const Real wave_r = maximum(maximum(l.normal, r.normal) + sound, Real(0));
  const Real per_width = 1 / (wave_r - wave_l);
  const Real both = wave_l * wave_r;
  const Real mass_l = l.density * l.normal;
  const Real mass_r = r.density * r.normal;
  const Real push_l = mass_l * l.normal + (is_barotropic ? l.pressure : sound * sound * l.density);
  const Real push_r = mass_r * r.normal + (is_barotropic ? r.pressure : sound * sound * r.density);
  const Real mass = ((wave_r * mass_l - wave_l * mass_r) + both * (r.density - l.density)) * per_width;
  const Real normal = ((wave_r * push_l - wave_l * push_r) + both * (mass_r - mass_l)) * per_width;
  const auto from_left = mass >= 0;
  const Real zero(0);
  return {mass, normal, mass * select(from_left, l.first, r.first), mass * select(from_left, l.second, r.second), zero,
          zero, zero};
}

// HLLC keeps contacts and shear sharp, so nothing damps the ripples that grow along a shock front (Quirk 1994). HLL
// damps both.
template <class Real>
BETTONG_INLINE Flux<Real> hll(const FaceState<Real>& l, const FaceState<Real>& r, const Real& sound,
                              const GasSettings& gas) {
  const Real wave_l = minimum(minimum(l.normal, r.normal) - sound, Real(0));
  const Real wave_r = maximum(maximum(l.normal, r.normal) + sound, Real(0));
  const Real per_width = 1 / (wave_r - wave_l);
  const Real share_l = wave_r * per_width, share_r = -wave_l * per_width;
  // The speeds at which each side's contents cross the face.
  const Real from_l = share_l * (l.normal - wave_l), from_r = share_r * (r.normal - wave_r);
  const Real mass_l = from_l * l.density, mass_r = from_r * r.density;
  const Real p_l = gas.has_one_sound_speed() ? sound * sound * l.density : l.pressure;
  const Real p_r = gas.has_one_sound_speed() ? sound * sound * r.density : r.pressure;
  Flux<Real> flux{mass_l + mass_r,
                  (mass_l * l.normal + share_l * p_l) + (mass_r * r.normal + share_r * p_r),
                  mass_l * l.first + mass_r * r.first,
                  mass_l * l.second + mass_r * r.second,
                  Real(0),
                  Real(0),
                  Real(0)};
  if (gas.is_isothermal()) return flux;
  const auto kinetic_and_work = [](const FaceState<Real>& s, const Real& mass,
                                   const Real& share) BETTONG_INLINE_LAMBDA {
    return 0.5 * mass * (s.normal * s.normal + (s.first * s.first + s.second * s.second)) +
           share * (s.pressure * s.normal);
  };
  flux.internal_energy = (from_l * l.pressure + from_r * r.pressure) * (1 / (gas.gamma - 1));
  flux.energy = flux.internal_energy + (kinetic_and_work(l, mass_l, share_l) + kinetic_and_work(r, mass_r, share_r));
  flux.velocity = share_l * l.normal + share_r * r.normal;
  return flux;
}

template <class Real, class Mask>
BETTONG_INLINE Flux<Real> select_flux(const Mask& mask, const Flux<Real>& a, const Flux<Real>& b) {
  return {select(mask, a.mass, b.mass),        select(mask, a.normal, b.normal),
          select(mask, a.first, b.first),      select(mask, a.second, b.second),
          select(mask, a.energy, b.energy),    select(mask, a.internal_energy, b.internal_energy),
          select(mask, a.velocity, b.velocity)};
}

}  // namespace bettong::physics
