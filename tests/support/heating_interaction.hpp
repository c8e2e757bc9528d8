// An interaction as a user would write it, which notes the energies that it is shown.
#pragma once

#include "core/pmp/interaction.hpp"

namespace bettong::test {

// Adds 1 erg/cm^3 of heat. The first scalar becomes the energy of the stencil's piece, and the second that of the cell.
struct Heating : pmp::Interaction {
  BETTONG_INLINE double radius() const { return 1; }
  BETTONG_INLINE int components() const { return 1; }
  BETTONG_INLINE bool is_active(const Particle& /*particle*/) const { return true; }

  template <class Stencil, class Add>
  BETTONG_INLINE void deposit(const Particle& /*particle*/, const Stencil& stencil, Add add) const {
    stencil.for_each([&](const pmp::Piece& piece) { add(piece, 0, piece.values[field::energy]); });
  }

  template <class Tally>
  BETTONG_INLINE void apply(const pmp::Cell& cell, ConstCellValues total, double /*eta*/, Tally& /*books*/) const {
    cell.gas[field::first_scalar] = total[0];
    cell.gas[field::first_scalar + 1] = cell.gas[field::energy];
    cell.gas[field::energy] += 1;
    cell.gas[field::internal_energy] += 1;
  }
};

}  // namespace bettong::test
