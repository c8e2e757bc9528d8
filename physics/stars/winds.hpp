// The light and the wind of a single star, at solar metallicity.
#pragma once

#include "physics/stars/life.hpp"
#include "physics/stars/outflow.hpp"

namespace bettong::physics {

// On the zero-age main sequence (Tout et al. 1996). All three are in solar units.
BETTONG_FUNCTION double stellar_luminosity(double m) {
  const double root = square_root(m), m3 = m * m * m, m5 = m3 * m * m, m7 = m5 * m * m;
  return (0.3970417 * m5 * root + 8.527626 * m5 * m5 * m) /
         (0.00025546 + m3 + 5.432889 * m5 + 5.563579 * m7 + 0.7886606 * m7 * m + 0.00586685 * m7 * m * m * root);
}

BETTONG_FUNCTION double stellar_radius(double m) {
  const double root = square_root(m), m2 = m * m, m6 = m2 * m2 * m2, m8 = m6 * m2, m18 = m8 * m8 * m2;
  return (1.715359 * m2 * root + 6.597788 * m6 * root + 10.08855 * m8 * m2 * m +
          (1.012495 + 0.07490166 * root) * m18 * m) /
         (0.01077422 + 3.082234 * m2 + 17.84778 * m8 * root + (1 + 0.00022582 * m) * m18 * root);
}

// As in STARFORGE (Grudic et al. 2021), with ten times the mass in a last, Wolf-Rayet phase. `time_left` is in s.
BETTONG_FUNCTION Launch stellar_wind(double mass, double time_left) {
  const double m = mass / constants::Msun, log_L = repro::log(stellar_luminosity(m));
  const double rate = repro::exp(minimum(1.5 * log_L - 15 * repro::ln_10, 2.9 * log_L - 22.15 * repro::ln_10));
  const bool is_late = time_left < 1.5e6 * constants::yr * minimum(maximum((m - 20) / 80, 0), 1);
  return {(is_late ? 10 : 1) * rate * (constants::Msun / constants::yr),
          2.6 * 617.7 * constants::km * square_root(m / stellar_radius(m))};
}

struct WindSource {
  static constexpr bool is_round = true;

  WindSettings settings;
  bool sinks_evolve = false;
  LifeTables tables{};

  BETTONG_INLINE double radius() const { return 3; }
  BETTONG_INLINE bool is_active(const Particle& p) const { return shines(p, sinks_evolve); }

  BETTONG_FUNCTION Launch launch(const Particle& p, const Kernel& kernel) const {
    if (settings.mass_rate > 0 && settings.speed > 0) return {settings.mass_rate, settings.speed};
    const double mass = stellar_mass(p);
    const Launch own =
        stellar_wind(mass, (1 - p.columns[life_column]) * lifetime_of(mass, LifeTables::view(kernel, tables.lifetime)));
    return {settings.mass_rate > 0 ? settings.mass_rate : own.mass_rate,
            settings.speed > 0 ? settings.speed : own.speed};
  }

  BETTONG_INLINE RoundWeights weights(const Particle& /*star*/) const { return {radius()}; }
};

using Winds = Outflow<WindSource>;

// The wind must not cross the Courant number's share of a cell in a step, or else the gas that it stirs must not.
struct WindLimit : StepLimit {
  WindSource source;
  double cfl = 0;

  BETTONG_FUNCTION double of_particle(const Particle& p, const ConstSite& host) const {
    if (!source.is_active(p)) return never;
    const Launch wind = source.launch(p, *this);
    const double reach = source.radius() * host.dx, way = cfl * host.dx;
    const double mass = host.gas[field::density] * (4 * constants::pi / 3) * reach * square(reach);
    const double cubed = 2 * square(way / wind.speed) * (mass / wind.mass_rate);
    return cubed < never ? maximum(way / wind.speed, repro::exp(repro::log(cubed) / 3)) : never;
  }
};

}  // namespace bettong::physics
