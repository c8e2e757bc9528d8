// Two-moment transport of photons at first order, with Levermore's (1984) closure and the flux of Lax & Friedrichs.
// That flux is a sum of what each side sends, so a cell keeps a fixed share and gains what its neighbours send.
#pragma once

#include "core/repro/real.hpp"
#include "core/vec3.hpp"

namespace bettong::physics {

constexpr double light_courant_number = 0.3;  // up to 1/3, N >= 0 and |G| <= N hold
constexpr int beam_components = 4;

template <class Real>
struct Beam {
  Real N;        // photons per volume
  Vec3<Real> G;  // their flux over the reduced speed of light

  // `value(n)` is component n.
  template <class Value>
  BETTONG_INLINE static Beam of(Value value) {
    return {value(0), {value(1), value(2), value(3)}};
  }

  template <class Values>
  BETTONG_INLINE void store(const Values& to, int first) const {
    to.store(first, N);
    to.store(first + 1, G.x);
    to.store(first + 2, G.y);
    to.store(first + 3, G.z);
  }

  friend BETTONG_INLINE Beam operator+(const Beam& a, const Beam& b) { return {a.N + b.N, a.G + b.G}; }
  friend BETTONG_INLINE Beam operator*(const Real& s, const Beam& a) { return {s * a.N, s * a.G}; }
};

template <class Mask, class Real>
BETTONG_INLINE Beam<Real> select_beam(const Mask& mask, const Beam<Real>& a, const Beam<Real>& b) {
  return {select(mask, a.N, b.N), {select(mask, a.G.x, b.G.x), select(mask, a.G.y, b.G.y), select(mask, a.G.z, b.G.z)}};
}

template <class Real>
BETTONG_INLINE Beam<Real> darkness() {
  return {Real(0), {Real(0), Real(0), Real(0)}};
}

// P_ij = isotropic delta_ij + directed G_i G_j.
template <class Real>
struct Closure {
  Real isotropic, directed;
};

template <class Real>
BETTONG_INLINE Closure<Real> closure_of(const Beam<Real>& u) {
  const Real s = square_root(maximum(4 * square(u.N) - 3 * dot(u.G, u.G), square(u.N)));
  return {(1.0 / 3) * (s - u.N), select(u.N > 0, 3 / (2 * u.N + s), Real(0))};
}

// (U + side F) / 2: what a cell sends through its upper (1) or lower (-1) face.
template <class Real>
BETTONG_INLINE Beam<Real> sent(const Beam<Real>& u, const Closure<Real>& closure, int axis, double side) {
  const Real outward = side * u.G[axis];
  Vec3<Real> flux = (closure.directed * outward) * u.G;
  flux[axis] = flux[axis] + side * closure.isotropic;
  return {0.5 * (u.N + outward), Real(0.5) * (u.G + flux)};
}

template <class Real>
BETTONG_INLINE Beam<Real> sent(const Beam<Real>& u, int axis, double side) {
  return sent(u, closure_of(u), axis, side);
}

// incoming(axis, outward) is what comes through a face. `courant` is c_r h / dx.
template <class Real, class Incoming>
BETTONG_INLINE Beam<Real> transported(const Beam<Real>& own, double courant, Incoming incoming) {
  const Beam<Real> gain =
      ((incoming(0, -1) + incoming(0, 1)) + (incoming(1, -1) + incoming(1, 1))) + (incoming(2, -1) + incoming(2, 1));
  return Real(1 - 3 * courant) * own + Real(courant) * gain;
}

// The photons that leave the domain. is_open(axis, outward) is 1 or 0.
template <class Real, class IsOpen>
BETTONG_INLINE Real escaping(const Beam<Real>& own, double courant, IsOpen is_open) {
  const auto along_axis = [&](int axis) BETTONG_INLINE_LAMBDA {
    return is_open(axis, -1) * (own.N - own.G[axis]) + is_open(axis, 1) * (own.N + own.G[axis]);
  };
  return (0.5 * courant) * ((along_axis(0) + along_axis(1)) + along_axis(2));
}

}  // namespace bettong::physics
