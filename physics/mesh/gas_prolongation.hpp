// The eight children of a cell of gas. They add up to it, and their density, velocity, heat per mass and concentrations
// stay within the range of the cell and its six neighbours. Mirrored input gives mirrored bits.
#pragma once

#include <type_traits>
#include <utility>

#include "physics/mesh/level_transfer.hpp"

namespace bettong::physics {

// The children's motion about their mean has kinetic energy. New cells take it from their heat. Fluxes do not read the
// total energy, so a halo leaves its heat alone.
enum class Children { halo, cells };

// near(step) gives the values of the cell and its six neighbours, or of SIMD packs of them.
template <class Near>
class GasProlongation {
  using Values = decltype(std::declval<Near>()(Int3{}));
  using Real = std::decay_t<decltype(std::declval<Values>()[0])>;

 public:
  BETTONG_INLINE explicit GasProlongation(Near near)
      : parent_(near(Int3{})), per_density_(1 / parent_[field::density]) {
    const Real density = parent_[field::density];
    Real slope[3];
    for (int axis = 0; axis < 3; ++axis) {
      for (int side = 0; side < 2; ++side) {
        beside_[axis][side] = near(along(axis, 2 * side - 1));
        per_density_beside_[axis][side] = 1 / beside_[axis][side][field::density];
      }
      slope[axis] = minmod(density - beside_[axis][0][field::density], beside_[axis][1][field::density] - density);
      // From the centre of mass, which is within 1/16 of a cell of the middle: three slopes reach 15/16 of a neighbour.
      for (int side = 0; side < 2; ++side)
        lever_[axis][side] = (0.5 * side - 0.25) - 0.0625 * slope[axis] * per_density_;
    }
    for (int octant = 0; octant < 8; ++octant) {
      const auto rise = [&](int axis) { return ((octant >> axis) & 1) != 0 ? slope[axis] : -slope[axis]; };
      density_[octant] = density + 0.25 * (rise(0) + rise(1) + rise(2));
      share_[octant] = density_[octant] / density;
    }
  }

  // Calls store(octant, field, value).
  template <class Store>
  BETTONG_INLINE void fill(int fields, Children kind, Store store, ScalarSet mass_fractions = {}) const {
    const auto store_with = [&](int n, const Real* change_per_mass) {
      for (int octant = 0; octant < 8; ++octant)
        store(octant, n, share_[octant] * parent_[n] + density_[octant] * change_per_mass[octant]);
    };
    Real velocity[3][8], heat[8], other[8];
    for (int axis = 0; axis < 3; ++axis) find_changes(field::momentum + axis, velocity[axis]);
    find_changes(field::internal_energy, heat);
    const auto change_of_velocity = [&](int octant) {
      return Vec3<Real>{velocity[0][octant], velocity[1][octant], velocity[2][octant]};
    };
    const auto has_energy = parent_[field::internal_energy] > 0;
    if (kind == Children::cells && any(has_energy)) {
      const Real motion = restricted([&](int octant) {
        return 0.5 * share_[octant] * dot(change_of_velocity(octant), change_of_velocity(octant));
      });
      const Real paid = select(has_energy, minimum(motion, 0.5 * spare_heat(heat)), Real(0));
      const auto is_slowed = has_energy && paid < motion;
      const Real kept = any(is_slowed) ? select(is_slowed, square_root(paid / motion), Real(1)) : Real(1);
      for (int octant = 0; octant < 8; ++octant) {
        heat[octant] = heat[octant] - paid;
        for (int axis = 0; axis < 3; ++axis) velocity[axis][octant] = velocity[axis][octant] * kept;
      }
    }
    const Vec3<Real> mean_velocity =
        per_density_ * Vec3<Real>{parent_[field::momentum], parent_[field::momentum + 1], parent_[field::momentum + 2]};
    for (int octant = 0; octant < 8; ++octant) {
      const Vec3<Real> change = change_of_velocity(octant);
      other[octant] = 0;
      if (any(has_energy))
        other[octant] = select(has_energy, heat[octant] + dot(mean_velocity + 0.5 * change, change), Real(0));
      store(octant, field::density, density_[octant]);
    }
    for (int axis = 0; axis < 3; ++axis) store_with(field::momentum + axis, velocity[axis]);
    store_with(field::energy, other);
    store_with(field::internal_energy, heat);
    Balance<Real> balances[3];
    mass_fractions.for_each([&](int scalar) BETTONG_INLINE_LAMBDA {
      for (int axis = 0; axis < 3; ++axis) balances[axis].add(slope_of(field::first_scalar + scalar, axis));
    });
    for (int n = field::first_scalar; n < fields; ++n) {
      const bool is_fraction = mass_fractions.has(n - field::first_scalar);
      spread(
          [&](int axis)
              BETTONG_INLINE_LAMBDA { return is_fraction ? balances[axis].of(slope_of(n, axis)) : slope_of(n, axis); },
          other);
      store_with(n, other);
    }
  }

 private:
  BETTONG_INLINE Real per_mass_beside(int n, int axis, int side) const {
    return beside_[axis][side][n] * per_density_beside_[axis][side];
  }

  // Of a field per mass.
  BETTONG_INLINE Real slope_of(int n, int axis) const {
    const Real centre = parent_[n] * per_density_;
    return minmod(centre - per_mass_beside(n, axis, 0), per_mass_beside(n, axis, 1) - centre);
  }

  BETTONG_INLINE void find_changes(int n, Real* changes) const {
    spread([&](int axis) BETTONG_INLINE_LAMBDA { return slope_of(n, axis); }, changes);
  }

  // From the cell to each child.
  template <class Slope>
  BETTONG_INLINE void spread(Slope slope_along, Real* changes) const {
    Real rise[3][2];
    for (int axis = 0; axis < 3; ++axis) {
      const Real slope = slope_along(axis);
      for (int side = 0; side < 2; ++side) rise[axis][side] = slope * lever_[axis][side];
    }
    for (int octant = 0; octant < 8; ++octant)
      changes[octant] = rise[0][octant & 1] + rise[1][(octant >> 1) & 1] + rise[2][octant >> 2];
  }

  // How far the coldest child lies above the coldest neighbour.
  BETTONG_INLINE Real spare_heat(const Real* changes) const {
    const Real centre = parent_[field::internal_energy] * per_density_;
    Real coldest = centre, least_change = 0;
    for (int face = 0; face < 6; ++face)
      coldest = minimum(coldest, per_mass_beside(field::internal_energy, face / 2, face % 2));
    for (int octant = 0; octant < 8; ++octant) least_change = minimum(least_change, changes[octant]);
    return maximum((centre - coldest) + least_change, 0);
  }

  Values parent_, beside_[3][2];
  Real per_density_, per_density_beside_[3][2] = {};
  Real lever_[3][2] = {};  // from the centre of mass to the lower and the upper children, in cells
  Real density_[8] = {}, share_[8] = {};
};

// One child alone.
template <class Near>
BETTONG_FUNCTION void prolong_gas(Near near, int octant, int fields, Children kind, CellValues child,
                                  ScalarSet mass_fractions = {}) {
  const auto store = [&](int which, int n, double value) {
    if (which == octant) child[n] = value;
  };
  GasProlongation<Near>(near).fill(fields, kind, store, mass_fractions);
}

}  // namespace bettong::physics
