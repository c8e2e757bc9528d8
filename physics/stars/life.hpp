// How long a single star lives, and how it ends. Masses are in g, and times in s.
#pragma once

#include "core/pmp/interaction.hpp"
#include "core/repro/portable_math.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

// Where Settings::has_lives, this column is life_fraction: from 0 at birth to 1, which all that do not shine have.
constexpr int life_column = 0;

constexpr double least_massive_star = 9 * constants::Msun, most_massive_star = 120 * constants::Msun;

// `table` is StellarTables::log_lifetime. The built-in curve is a fit to the MIST tracks (Choi et al. 2016).
BETTONG_FUNCTION double lifetime_of(double birth_mass, const CurveView& table) {
  const double log_mass = repro::log(birth_mass / constants::Msun);
  if (table.count > 0) return repro::exp(table(log_mass));
  return constants::yr * repro::exp(repro::ln_10 * repro::polynomial(log_mass / repro::ln_10, 9.923, -3.3273, 0.8295));
}

// `table` is StellarTables::fate. The built-in ranges follow the W18 engine of Sukhbold et al. (2016).
BETTONG_FUNCTION bool ends_as_supernova(double birth_mass, const CurveView& table) {
  const double m = birth_mass / constants::Msun;
  if (table.count > 0) return table(m) >= 0.5;
  const auto in = [&](double least, double most) { return m >= least && m <= most; };
  return in(9, 14.95) || in(15.15, 15.25) || in(15.65, 15.85) || in(15.95, 17.15) || in(17.25, 17.65) ||
         in(17.85, 17.95) || in(18.05, 18.55) || in(19.15, 19.35) || in(19.65, 19.85) || in(20.05, 20.55) ||
         in(20.75, 20.85) || in(20.95, 21.25) || in(21.45, 21.65) || in(25.15, 25.25) || in(25.35, 26.55) ||
         in(26.95, 27.35) || in(57.5, 65) || in(110, 120);
}

// The mass that sets its light and its life, within the range of the fits.
BETTONG_INLINE double stellar_mass(const Particle& p) {
  return minimum(maximum(p.kind == Kind::sink ? p.mass : p.birth_mass, 0.1 * constants::Msun), most_massive_star);
}

// A star that is to explode shines until it does, whatever the lifetime of its mass.
BETTONG_INLINE bool shines(const Particle& p, bool sinks_evolve) {
  if (p.kind == Kind::star) return p.columns[life_column] < 1 || p.explodes_at != never;
  return p.kind == Kind::sink && sinks_evolve && p.columns[life_column] < 1;
}

// Of a particle whose age is not known. Only a star that is still to explode is then single.
inline double presumed_life_fraction(const Particle& p, double time, const StellarTables& tables) {
  if (p.kind != Kind::star || p.explodes_at == never) return p.kind == Kind::sink ? 0 : 1;
  if (stellar_mass(p) < least_massive_star) return 0;
  const double left = (p.explodes_at - time) / lifetime_of(stellar_mass(p), CurveView(tables.log_lifetime));
  return minimum(maximum(1 - left, 0), 1);
}

// The tables that a case has in place of the built-in ones, as places among the declared.
struct LifeTables {
  int lifetime = -1, fate = -1;

  BETTONG_INLINE static CurveView view(const Kernel& kernel, int place) {
    return place < 0 ? CurveView() : kernel.engine_tables[place];
  }
};

// Stars explode at the time that their birth gave them. A sink's life follows its mass, so it is told here.
struct Ageing : pmp::ParticleKernel {
  LifeTables tables;
  bool sinks_evolve = false, sinks_explode = false;
  double time = 0, dt = 0;  // the step's end and length

  BETTONG_INLINE bool is_active(const Particle& p) const { return shines(p, sinks_evolve); }

  BETTONG_FUNCTION void change(Particle& p) const {
    const double mass = stellar_mass(p);
    double& life = p.columns[life_column];
    if (mass >= least_massive_star)
      life = minimum(life + dt / lifetime_of(mass, LifeTables::view(*this, tables.lifetime)), 1);
    if (p.kind == Kind::star && p.explodes_at <= time) life = 1;
    if (p.kind != Kind::sink || life < 1 || !sinks_explode ||
        !ends_as_supernova(mass, LifeTables::view(*this, tables.fate)))
      return;
    p.birth_mass = mass;
    p.explodes_at = time;
  }
};

}  // namespace bettong::physics
