// From five rows of cells to the fluxes through a row of faces, along any axis, for gpu/gas/vector_sweep.cpp.
#pragma once

#include <array>

#include "gpu/runtime/pack.hpp"
#include "physics/gas/face_flux.hpp"

namespace bettong::gpu::simd {

// A row is any run of packs of cells. All values of a pack lie together, so that a loop reads and writes few streams.
// Values that the kind of gas does not need are left out.
struct RowLayout {
  explicit RowLayout(const GasSettings& gas)
      : first_scalar(gas.has_one_sound_speed() ? physics::primitive::pressure : physics::primitive::first_scalar),
        state(first_scalar + gas.scalars),
        cell(state + (gas.is_isothermal() ? 2 : 3)),
        first_scalar_flux(gas.is_isothermal() ? field::energy : field::first_scalar + 1),
        flux(first_scalar_flux + gas.scalars) {}

  static constexpr int absent = -1;

  // The place of a physics::flux_slot.
  BETTONG_INLINE int place_of(int slot) const {
    if (slot >= physics::flux_slot::first_scalar) return first_scalar_flux + slot - physics::flux_slot::first_scalar;
    const int place = slot == physics::flux_slot::velocity ? field::first_scalar : slot - physics::flux_slot::mass;
    return place < field::energy || first_scalar_flux > field::energy ? place : absent;
  }

  int first_scalar;
  int state;  // the primitives
  int cell;   // those, the mark, physics::wave_damping and physics::energy_error_per_mass
  int first_scalar_flux;
  int flux;
};

// From two rows below a row to two above it.
using Line = std::array<const Pack*, 5>;

// One side of a row of faces.
struct RowSide {
  const Pack *behind, *cells;
  Pack* states;
};

class RowFluxes {
 public:
  static constexpr int longest_row = 256;  // packs

  RowFluxes(const GasSettings& gas, const physics::FaceStep& step) : gas_(gas), step_(step) {}

  // The states at the lower and the upper faces. As many cells of gas are fetched from `wanted` on the way.
  void reconstruct(const Line& q, int packs, Pack* lower, Pack* upper, const double* wanted) const;

  void solve(const RowSide& left, const RowSide& right, int axis, int packs, Pack* fluxes) const;

 private:
  const GasSettings gas_;
  const physics::FaceStep step_;
};

}  // namespace bettong::gpu::simd
