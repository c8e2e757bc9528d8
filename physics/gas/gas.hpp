// The equation of state and the dual-energy rule, for one cell or a SIMD pack of cells.
#pragma once

#include "core/repro/portable_math.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

// The fields of a cell without its scalars.
template <class Real>
struct Conserved {
  Real density;
  Vec3<Real> momentum;
  Real energy;
  Real internal_energy;
};

BETTONG_INLINE Conserved<double> load_conserved(ConstCellValues cell) {
  return {cell[field::density], cell.vector(field::momentum), cell[field::energy], cell[field::internal_energy]};
}

BETTONG_INLINE void store_conserved(const Conserved<double>& u, CellValues cell) {
  cell[field::density] = u.density;
  cell.set_vector(field::momentum, u.momentum);
  cell[field::energy] = u.energy;
  cell[field::internal_energy] = u.internal_energy;
}

// The variables that are reconstructed at faces. A scalar's is its concentration.
namespace primitive {
constexpr int density = 0;
constexpr int velocity = 1;
constexpr int pressure = 4;
constexpr int first_scalar = 5;
}  // namespace primitive

// P = rho c^2 sqrt(1 + (rho / rho_c)^(2 gamma - 2)). Not inlined, so that it costs other gas nothing.
// Static, or the linker would give both engines one copy, and the audit could not see a fault in it.
template <class Real>
static BETTONG_HOST_DEVICE __attribute__((noinline)) Real barotropic_pressure(Real density, double sound_speed,
                                                                              double critical_density, double gamma) {
  const Real stiffening = repro::exp((2 * gamma - 2) * repro::log(density * (1 / critical_density)));
  return square(sound_speed) * density * square_root(1 + stiffening);
}

// sqrt(dP / d rho), from P / rho.
template <class Real>
BETTONG_INLINE Real barotropic_sound_speed(const Real& pressure_per_density, const GasSettings& gas) {
  const double thin = square(gas.sound_speed);
  const Real own = maximum(pressure_per_density, Real(thin));
  return square_root(gas.gamma * own - (gas.gamma - 1) * square(thin) / own);
}

template <class Real>
BETTONG_INLINE Real pressure(const Real& density, const Real& internal_energy, const GasSettings& gas) {
  if (!gas.is_isothermal()) return (gas.gamma - 1) * internal_energy;
  return gas.is_barotropic() ? barotropic_pressure(density, gas.sound_speed, gas.critical_density, gas.gamma)
                             : square(gas.sound_speed) * density;
}

template <class Real>
BETTONG_INLINE Real kinetic_energy(const Real& density, const Vec3<Real>& momentum) {
  return 0.5 * dot(momentum, momentum) / density;
}

// The conserved energy of ideal gas less its motion and its heat. This truncation error has either sign. It moves with
// the mass, and is repaid where the gas is next shocked.
template <class Real>
BETTONG_INLINE Real energy_error(const Conserved<Real>& u) {
  return (u.energy - kinetic_energy(u.density, u.momentum)) - u.internal_energy;
}

// The same per mass, where the velocity and the volume per mass are at hand. value(n) is field n of the cell.
template <class Real, class Value>
BETTONG_INLINE Real energy_error_per_mass(Value value, const Vec3<Real>& velocity, const Real& volume) {
  const Vec3<Real> momentum{value(field::momentum), value(field::momentum + 1), value(field::momentum + 2)};
  return ((value(field::energy) - 0.5 * dot(momentum, velocity)) - value(field::internal_energy)) * volume;
}

// The largest |v| + c along an axis.
template <class Real>
BETTONG_INLINE Real signal_speed(const Conserved<Real>& u, const GasSettings& gas) {
  const Real per_density = 1 / u.density;
  Real sound(gas.sound_speed);
  if (!gas.is_isothermal())
    sound = square_root(gas.gamma * (gas.gamma - 1) * u.internal_energy * per_density);
  else if (gas.is_barotropic())
    sound = barotropic_sound_speed(pressure(u.density, u.internal_energy, gas) * per_density, gas);
  const Vec3<Real>& p = u.momentum;
  const Real speed = maximum(magnitude(p.x), maximum(magnitude(p.y), magnitude(p.z))) * per_density + sound;
  const auto is_sane = u.density > 0 && speed > 0 && speed + magnitude(p.x + p.y + p.z + u.energy) < never;
  return select(is_sane, speed, Real(never));
}

// What sets the time step: the signal speed, or half the flow's speed summed over the axes. With the second, no cell
// gives away over twice the Courant number of its gas.
template <class Real>
BETTONG_INLINE Real step_speed(const Conserved<Real>& u, const Real& signal) {
  const Vec3<Real>& p = u.momentum;
  return maximum(0.5 * (magnitude(p.x) + magnitude(p.y) + magnitude(p.z)) / u.density, signal);
}

// Takes the heat from the total energy where that is trusted and holds it clear of round-off, and says where it did.
// Elsewhere the separately advanced internal energy is the better one. See physics/gas/marks.hpp.
template <class Real, class Mask>
BETTONG_INLINE auto synchronise_energies(Conserved<Real>& u, const GasSettings& gas, const Mask& trusted) {
  const Real heat = u.energy - kinetic_energy(u.density, u.momentum);
  const auto resolved = trusted && u.density > 0 && heat > 0 && heat > gas.dual_energy_threshold * u.energy;
  u.internal_energy = select(resolved, heat, u.internal_energy);
  return resolved;
}

template <class Real>
BETTONG_INLINE auto synchronise_energies(Conserved<Real>& u, const GasSettings& gas) {
  return synchronise_energies(u, gas, u.density > 0);
}

// For ideal gas after synchronise_energies. A total energy that has lost much heat marks a failure, not a fast flow,
// unless it was not trusted: `excused` is where it was resolved or not trusted.
template <class Real, class Mask>
BETTONG_INLINE Mask is_valid_ideal(const Conserved<Real>& u, const Mask& excused) {
  return u.density > 0 && u.internal_energy > 0 &&
         u.density + u.internal_energy + magnitude(u.energy + (u.momentum.x + u.momentum.y + u.momentum.z)) < never &&
         (excused || u.internal_energy < 0.1 * u.energy);
}

template <class Real>
BETTONG_INLINE auto is_valid_isothermal(const Conserved<Real>& u) {
  return u.density > 0 && u.density + magnitude(u.momentum.x + u.momentum.y + u.momentum.z) < never;
}

BETTONG_INLINE bool is_valid(ConstCellValues cell, const GasSettings& gas, bool trusted = true) {
  Conserved<double> u = load_conserved(cell);
  if (gas.is_isothermal()) return is_valid_isothermal(u);
  const bool resolved = synchronise_energies(u, gas, trusted);
  return is_valid_ideal(u, resolved || !trusted);
}

BETTONG_INLINE Conserved<double> conserved_from(double density, const Real3& velocity, double gas_pressure,
                                                const GasSettings& gas) {
  const Real3 momentum = density * velocity;
  if (gas.is_isothermal()) return {density, momentum, 0, 0};
  const double heat = gas_pressure / (gas.gamma - 1);
  return {density, momentum, heat + kinetic_energy(density, momentum), heat};
}

// Of gas whose internal energy per mass is `heat` on average.
inline double mean_sound_speed(double heat, const GasSettings& gas) {
  return gas.is_isothermal() ? gas.sound_speed : square_root(gas.gamma * (gas.gamma - 1) * heat);
}

}  // namespace bettong::physics
