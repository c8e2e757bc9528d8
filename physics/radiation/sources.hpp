// The light of single stars.
#pragma once

#include "physics/radiation/light.hpp"
#include "physics/stars/life.hpp"
#include "physics/stars/tilted.hpp"

namespace bettong::physics {

// Means over the lifetime (Parravano et al. 2003), for a mass in Msun: ionising photons per second,
BETTONG_FUNCTION double ionising_rate(double m) {
  if (m < 9) return 0;
  if (m < 12) return 3.69e36 * repro::pow(m, 8.87);
  if (m < 20) return 4.80e37 * repro::pow(m, 7.85);
  if (m < 30) return 3.12e41 * repro::pow(m, 4.91);
  if (m < 40) return 2.80e44 * repro::pow(m, 2.91);
  return m < 60 ? 3.49e45 * repro::pow(m, 2.23) : 2.39e46 * repro::pow(m, 1.76);
}

// and the far ultraviolet in Lsun.
BETTONG_FUNCTION double far_ultraviolet_luminosity(double m) {
  if (m < 9) return 0;
  if (m < 12) return 2.29 * repro::pow(m, 3.31);
  return m < 30 ? 27.0 * repro::pow(m, 2.32) : 399 * repro::pow(m, 1.54);
}

struct LightSource {
  static constexpr bool is_round = true;

  double photon_rate = 0;  // of every star, if above zero
  bool sinks_evolve = false;

  BETTONG_INLINE double radius() const { return 2; }
  BETTONG_INLINE RoundWeights weights(const Particle& /*star*/) const { return {radius()}; }

  BETTONG_INLINE bool is_active(const Particle& p) const {
    return shines(p, sinks_evolve) && (photon_rate > 0 || stellar_mass(p) >= least_massive_star);
  }

  // Photons per second.
  BETTONG_FUNCTION double rate(const Particle& p, int group) const {
    const double m = stellar_mass(p) / constants::Msun;
    if (group == 0) return photon_rate > 0 ? photon_rate : ionising_rate(m);
    return far_ultraviolet_luminosity(m) * (constants::Lsun / far_ultraviolet_energy);
  }
};

// Deposits rates. Without their radial flux, light that is absorbed within the kernel would push nothing.
class Emission : public Tilted<LightSource> {
 public:
  Emission(const LightSource& source, const Geometry& geometry, const Light& light, double dt)
      : Tilted(source, geometry), groups_(light.groups()), first_(light.source(0)), dt_(dt) {}

  BETTONG_INLINE int components() const { return beam_components * groups_; }

  template <class Stencil, class Add>
  BETTONG_FUNCTION void deposit(const Particle& star, const Stencil& cut, Add add) const {
    const pmp::Mirrored<Stencil> stencil = whole_stencil(cut);
    const double ionising = source().rate(star, 0), softer = groups_ > 1 ? source().rate(star, 1) : 0;
    for_each_share(star, stencil, tilt_of(star, stencil), [&](const pmp::Piece& piece, double f, const Real3& d) {
      for (int group = 0; group < groups_; ++group) {
        const double rate = f * (group == 0 ? ionising : softer);
        const Real3 flux = piece.turned(rate * d);
        add(piece, beam_components * group, rate);
        for (int axis = 0; axis < 3; ++axis) add(piece, beam_components * group + 1 + axis, flux[axis]);
      }
    });
  }

  template <class Stencil, class Tally>
  BETTONG_FUNCTION void update(Particle& star, const Stencil& /*stencil*/, Tally& books) const {
    for (int group = 0; group < groups_; ++group)
      books.add(slot_of(Gauge::photons_emitted), source().rate(star, group) * dt_);
  }

  template <class Tally>
  BETTONG_FUNCTION void apply(const pmp::Cell& cell, ConstCellValues total, double /*eta*/, Tally& /*books*/) const {
    for (int n = 0; n < components(); ++n) cell.transient[first_ + n] = total[n];
  }

 private:
  int groups_, first_;
  double dt_;
};

// Not a time: the cube of the least Stromgren radius, in cells of its host. It is `never` only if no star shines.
struct SmallestRegion : StepLimit {
  LightSource source;
  double alpha = 0;

  BETTONG_FUNCTION double of_particle(const Particle& p, const ConstSite& host) const {
    if (!source.is_active(p)) return never;
    return minimum(
        3 * source.rate(p, 0) / (4 * constants::pi * alpha * square(hydrogen_density(host.gas)) * host.volume()),
        1e300);
  }
};

}  // namespace bettong::physics
