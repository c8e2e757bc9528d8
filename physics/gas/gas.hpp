// The equation of state and the dual-energy rule, for one cell or a SIMD pack of cells.
#pragma once

#include "core/repro/real.hpp"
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

template <class Real>
BETTONG_INLINE Real pressure(const Real& density, const Real& internal_energy, const GasSettings& gas) {
  return gas.is_isothermal() ? square(gas.sound_speed) * density : (gas.gamma - 1) * internal_energy;
}

template <class Real>
BETTONG_INLINE Real kinetic_energy(const Real& density, const Vec3<Real>& momentum) {
  return 0.5 * dot(momentum, momentum) / density;
}

// The largest |v| + c along an axis.
template <class Real>
BETTONG_INLINE Real signal_speed(const Conserved<Real>& u, const GasSettings& gas) {
  const Real per_density = 1 / u.density;
  const Real sound = gas.is_isothermal() ? Real(gas.sound_speed)
                                         : square_root(gas.gamma * (gas.gamma - 1) * u.internal_energy * per_density);
  const Vec3<Real>& p = u.momentum;
  const Real speed = maximum(magnitude(p.x), maximum(magnitude(p.y), magnitude(p.z))) * per_density + sound;
  const auto is_sane = u.density > 0 && speed > 0 && speed + magnitude(p.x + p.y + p.z + u.energy) < never;
  return select(is_sane, speed, Real(never));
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

}  // namespace bettong::physics
