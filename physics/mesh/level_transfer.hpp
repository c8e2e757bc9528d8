// Conservative transfer of cell values between levels. Mirrored input gives mirrored bits.
#pragma once

#include "physics/gas/hydro_stage.hpp"

namespace bettong::physics {

// The mean of value(octant) over the eight children of a cell.
template <class Value>
BETTONG_INLINE auto restricted(Value value) {
  return 0.125 * (((value(0) + value(1)) + (value(2) + value(3))) + ((value(4) + value(5)) + (value(6) + value(7))));
}

// The value of one child, from value(step) of the coarse cell and its six neighbours. With minmod slopes a positive
// field stays above a quarter of the coarse value.
template <class Value>
BETTONG_INLINE auto prolonged(Value value, int octant) {
  const auto centre = value(Int3{});
  const auto rise = [&](int axis) BETTONG_INLINE_LAMBDA {
    const auto slope = minmod(centre - value(along(axis, -1)), value(along(axis, 1)) - centre);
    return ((octant >> axis) & 1) != 0 ? slope : -slope;
  };
  return centre + 0.25 * (rise(0) + rise(1) + rise(2));
}

// The mean of value(a, b) over the four fine faces of a coarse face; a runs along the lower of its two axes.
template <class Value>
BETTONG_INLINE double restricted_flux(Value value) {
  return 0.25 * ((value(0, 0) + value(1, 0)) + (value(0, 1) + value(1, 1)));
}

// A correction far larger than the cell leaves its round-off there. Where only that parts the sum of the mass fractions
// from the input's, they get that sum back.
BETTONG_FUNCTION void restore_mass_fractions(CellValues result, ConstCellValues input, double correction,
                                             ScalarSet mass_fractions) {
  if (mass_fractions.bits == 0 || !(magnitude(correction) > 4 * magnitude(result[field::density]))) return;
  double before = 0, after = 0;
  mass_fractions.for_each([&](int scalar) {
    before += input[field::first_scalar + scalar];
    after += result[field::first_scalar + scalar];
  });
  const double share = before / input[field::density], wanted = share * result[field::density];
  if (after == 0 || !(magnitude(after - wanted) < 0x1p-46 * magnitude(share * correction))) return;
  mass_fractions.for_each([&](int scalar) { result[field::first_scalar + scalar] *= wanted / after; });
}

// Gives a coarse cell the fine fluxes through one face in place of its own. excess(slot) is its own flux minus theirs;
// `outward` is 1 for its upper face and -1 for its lower. Synchronise its energies after the last such face, or the
// order of the axes would matter.
template <class Excess>
BETTONG_FUNCTION void correct_flux(CellValues result, ConstCellValues input, Excess excess, int outward, double dx,
                                   const Stage& stage, const GasSettings& gas) {
  const double scale = outward * stage.flux_weight() * (stage.dt / dx);
  for (int n = 0; n < gas.fields(); ++n) result[n] += scale * excess(flux_slot::first_field + n);
  result[field::internal_energy] +=
      scale * ((gas.gamma - 1) * input[field::internal_energy] * excess(flux_slot::velocity));
  restore_mass_fractions(result, input, scale * excess(flux_slot::mass), gas.mass_fractions);
}

}  // namespace bettong::physics
