// The stage of radiation in one cell, or in a SIMD pack of them: it begins, takes substeps, and ends. Each engine has
// its own loop for the substeps. docs/radiation.md has the method.
#pragma once

#include "core/kernels.hpp"
#include "physics/cooling/thermal.hpp"
#include "physics/radiation/hydrogen.hpp"
#include "physics/radiation/transport.hpp"

namespace bettong::physics {

constexpr double far_ultraviolet_energy = 10 * constants::eV;
constexpr double faintest_light = 1e-20;  // photons per cm^3; dust takes any less, so that darkness stays exact

// A cell's transient values.
namespace lit {
constexpr int ionised = 0;        // x
constexpr int done = 1;           // the substeps that x has taken
constexpr int recombination = 2;  // alpha n, 1/s
constexpr int collisions = 3;     // n C^2 / (C + alpha), 1/s
constexpr int dust = 4;           // sigma_d n, 1/cm
constexpr int to_hydrogen = 5;    // photons per volume so far, like the next two
constexpr int to_dust = 6;
constexpr int escaped = 7;
constexpr int push = 8;      // momentum per volume so far
constexpr int sources = 11;  // a Beam per time for each group
}  // namespace lit

// The constants of a run. Group 0 ionises, and any other is far ultraviolet.
struct Light {
  Light(const Settings& settings, int its_fields, int its_transient, Entry its_entry)
      : own(settings.radiation),
        gas(settings.gas),
        fields(its_fields),
        transient(its_transient),
        entry(its_entry),
        metal_scalar(own.dust < 0 ? settings.cooling.metal_scalar : -1),
        dust(own.dust < 0 ? 1e-21 * (metal_scalar < 0 ? settings.cooling.metallicity : 1) : own.dust),
        alpha(own.recombination > 0 ? own.recombination : recombination_coefficient(own.ionised_temperature)),
        heat(ionised_heat(settings)) {}

  BETTONG_INLINE int groups() const { return own.far_ultraviolet ? 2 : 1; }
  BETTONG_INLINE int beam(int group) const { return fields + beam_components * group; }
  BETTONG_INLINE int source(int group) const { return transient + lit::sources + beam_components * group; }

  RadiationSettings own;
  GasSettings gas;
  int fields, transient;  // the first places
  Entry entry;
  int metal_scalar;  // that scales the dust, or -1
  double dust;       // cm^2 per H nucleus
  double alpha;      // at the ionised temperature and below
  double heat;       // erg/g, of ionised gas
};

template <class Values>
BETTONG_INLINE auto hydrogen_density(const Values& gas) {
  return (1 / constants::mass_per_H) * gas[field::density];
}

struct BeginLight : CellKernel {
  static constexpr bool sees_conserved_energy = true;

  Light light;

  template <class Real, class Values, class Tally>
  BETTONG_INLINE void change(const Values& gas, const Values& work, double /*volume*/, Tally& /*books*/) const {
    const int at = light.transient;
    const Real n = hydrogen_density(gas), per_density = 1 / gas[field::density];
    const Real kelvin = ((light.gas.gamma - 1) * constants::mass_per_H / (2.1 * constants::k_B)) *
                        gas[field::internal_energy] * per_density;
    Real alpha(light.alpha), collisions(0), dust(light.dust);
    if (const auto is_hot = kelvin > light.own.ionised_temperature; light.own.recombination == 0 && any(is_hot))
      alpha = select(is_hot, recombination_coefficient(kelvin), alpha);
    if (const auto is_warm = kelvin >= coldest_collisions; light.own.recombination == 0 && any(is_warm)) {
      const Real C = collision_coefficient(maximum(kelvin, Real(coldest_collisions)));
      collisions = select(is_warm, n * C * C / (C + alpha), collisions);
    }
    if (light.metal_scalar >= 0)
      dust = dust * Thermal::metallicity_of<Real>(gas[field::first_scalar + light.metal_scalar], gas[field::density]);
    work.store(at + lit::ionised, minimum(maximum(gas[light.gas.ionised()] * per_density, Real(0)), Real(1)));
    work.store(at + lit::done, Real(0));
    work.store(at + lit::recombination, alpha * n);
    work.store(at + lit::collisions, collisions);
    work.store(at + lit::dust, dust * n);
    for (int place = at + lit::to_hydrogen; place < light.source(light.groups()); ++place) work.store(place, Real(0));
  }

  template <class Near, class Tally>
  BETTONG_INLINE void apply(const Site& cell, Near /*near*/, Tally& books) const {
    change<double>(cell.gas, cell.transient, cell.volume(), books);
  }
};

// A dark cell takes all the substeps that it has missed as one, so darkness costs nothing while it lasts.
template <class Real, class Values>
BETTONG_INLINE Real caught_up(const Light& light, const Values& work, double substep, double h) {
  const int at = light.transient;
  const Real x = work[at + lit::ionised], missed = substep - work[at + lit::done];
  const auto changes = missed > 0 && (x > 0 || work[at + lit::collisions] > 0);
  if (!any(changes)) return x;
  return select(
      changes,
      ionised_in_the_dark(x, (missed * h) * work[at + lit::recombination], (missed * h) * work[at + lit::collisions]),
      x);
}

struct LightSubsteps : CellKernel {
  static constexpr int reach = 1;  // of each

  Light light;
  int first = 0, count = 1;
  double h = 0;  // s

  BETTONG_INLINE double courant(double dx) const { return light.own.light_speed * h / dx; }

  // Adds the sources to the transported light, and lets the gas absorb. Returns what is left, and raises `rise` to the
  // gain of x.
  template <class Real, class Values>
  BETTONG_INLINE Beam<Real> absorb(int group, int substep, Beam<Real> u, const Values& gas, const Values& work,
                                   Real& rise) const {
    const int at = light.transient;
    u = u + Real(h) * Beam<Real>::of([&](int n) BETTONG_INLINE_LAMBDA { return work[light.source(group) + n]; });
    const auto is_lit = u.N > 0;
    if (!any(is_lit)) return darkness<Real>();
    u = select_beam(is_lit, u, darkness<Real>());
    const double path = h * light.own.light_speed;
    const Real by_dust = path * work[at + lit::dust];
    Real by_hydrogen(0);
    if (group == 0) {
      const Real n = hydrogen_density(gas), a = (path * light.own.cross_section) * n,
                 x = caught_up<Real>(light, work, substep, h);
      const Real y = neutral_in_light(x, u.N / n, a, 1 + by_dust, h * work[at + lit::recombination],
                                      h * work[at + lit::collisions]);
      by_hydrogen = a * y;
      work.store(at + lit::ionised, select(is_lit, 1 - y, work[at + lit::ionised]));
      work.store(at + lit::done, select(is_lit, Real(substep + 1), work[at + lit::done]));
      rise = maximum(rise, select(is_lit && by_hydrogen * u.N > (1 - y - x) * n * 0.5, 1 - y - x, Real(0)));
    }
    u = (1 / ((1 + by_dust) + by_hydrogen)) * u;
    const auto is_faint = u.N < faintest_light;
    const Real to_dust = by_dust + select(is_faint, Real(1), Real(0));
    const auto add = [&](int place, const Real& amount)
                         BETTONG_INLINE_LAMBDA { work.store(at + place, work[at + place] + amount); };
    if (group == 0) add(lit::to_hydrogen, by_hydrogen * u.N);
    add(lit::to_dust, to_dust * u.N);
    if (light.own.force) {
      const Real push =
          ((group == 0 ? light.own.photon_energy : far_ultraviolet_energy) / constants::c) * (by_hydrogen + to_dust);
      add(lit::push, push * u.G.x);
      add(lit::push + 1, push * u.G.y);
      add(lit::push + 2, push * u.G.z);
    }
    return select_beam(is_faint, darkness<Real>(), u);
  }
};

// Takes the speed of the fastest ionisation front in the substeps since the last such call, in cm/s. Collective.
struct FastestFront {
  double* speed;
};

struct EndLight : CellKernel {
  static constexpr bool sees_conserved_energy = true;

  Light light;
  int substeps = 1;
  double h = 0;

  template <class Real, class Values, class Tally>
  BETTONG_INLINE void change(const Values& gas, const Values& work, double volume, Tally& books) const {
    const int at = light.transient;
    const Real density = gas[field::density], x = caught_up<Real>(light, work, substeps, h);
    const Real before = gas[field::internal_energy], warm = light.heat * (density * x);
    const Real heat =
        light.own.neutral_sound_speed > 0
            ? warm + (square(light.own.neutral_sound_speed) / (light.gas.gamma - 1)) * (density * (1 - x))
            : minimum(before + (light.own.photon_energy - 13.6 * constants::eV) * work[at + lit::to_hydrogen],
                      maximum(before, warm));
    const Vec3<Real> momentum = gas.vector(field::momentum), push = work.vector(at + lit::push);
    const Real gain = (heat - before) + dot(momentum + Real(0.5) * push, push) / density;
    gas.store(light.gas.ionised(), density * x);
    gas.store(field::internal_energy, heat);
    gas.store(field::energy, gas[field::energy] + gain);
    const auto kick = [&](int axis) BETTONG_INLINE_LAMBDA {
      gas.store(field::momentum + axis, momentum[axis] + push[axis]);
      books.add(slot_of(light.entry, column::momentum + axis), volume * push[axis]);
    };
    kick(0);
    kick(1);
    kick(2);
    books.add(slot_of(light.entry, column::energy), volume * gain);
    books.add(slot_of(Gauge::photons_to_hydrogen), volume * work[at + lit::to_hydrogen]);
    books.add(slot_of(Gauge::photons_to_dust), volume * work[at + lit::to_dust]);
    books.add(slot_of(Gauge::photons_escaped), volume * work[at + lit::escaped]);
  }

  template <class Near, class Tally>
  BETTONG_INLINE void apply(const Site& cell, Near /*near*/, Tally& books) const {
    change<double>(cell.gas, cell.transient, cell.volume(), books);
  }
};

// Zero if any cell holds light.
struct AnyLight : StepLimit {
  Light light;

  BETTONG_INLINE double of_cell(const ConstSite& cell) const {
    return cell.fields[light.beam(0)] > 0 || cell.fields[light.beam(light.groups() - 1)] > 0 ? 0 : never;
  }
};

}  // namespace bettong::physics
