// The contract of the particle-mesh-particle algorithm (He et al., section 2.2). Each engine runs its five steps:
//
//   1. Every active particle deposits into buffers.              deposit
//   2. The buffers are summed over blocks and ranks.             (the engine)
//   3. Each leaf cell limits its total, which gives eta.         limit
//   4. Each particle takes its share of the limited change.      update
//   5. Each leaf cell takes the limited change.                  apply
//
// An interaction derives from Interaction, hides the members that it needs, and is copied to the device by value.
// A deposit is always an amount per volume that is added to the gas.
#pragma once

#include "core/books.hpp"
#include "core/kernels.hpp"
#include "core/pmp/stencil.hpp"

namespace bettong::pmp {

constexpr int max_radius = 4;  // cells

// What Piece::values holds. The acceleration of sinks leaves out their own part of the potential.
enum class Reads { nothing, gas, acceleration, acceleration_of_sinks };

// What step 4 changes in a particle. It never moves one.
enum class Updates { nothing, velocity, anything };

// What Cell::scratch points to. Both belong to the engine's own interactions.
enum class Marks { nothing, density, mask };

// A leaf cell in steps 3 and 5.
struct Cell {
  CellValues gas;
  double* scratch = nullptr;  // see Marks
  double dx = 0;
  CellValues fields{};  // the declared ones
  CellValues transient{};

  BETTONG_INLINE double volume() const { return dx * dx * dx; }
};

struct Interaction : Kernel {
  static constexpr Reads reads = Reads::gas;
  static constexpr bool reads_fields = false;  // as Piece::fields
  static constexpr Marks marks = Marks::nothing;

  // Whether to sum crowding() over all particles before step 1, and hand it back as Piece::crowding.
  static constexpr bool needs_crowding = false;

  static constexpr Updates updates = Updates::anything;

  // Whether step 4 needs Piece::eta.
  static constexpr bool needs_eta = false;

  // Whether field::energy is the conserved total, with its truncation error. Otherwise it is the kinetic plus the
  // internal energy, and the engine adds any change of it to that total.
  static constexpr bool sees_conserved_energy = false;

  // A hint that the radius is 1/2, so that an engine may unroll its loops over the eight cells.
  static constexpr bool is_two_cells_wide = false;

  // Required:
  //   double radius() const              half the width of the stencil, in cells of the host's level
  //   int components() const             numbers deposited per cell; zero for an interaction that only reads
  //   bool is_active(const Particle&) const

  BETTONG_INLINE double crowding(const Piece& /*piece*/) const { return 0; }

  // The stencil over which crowding() is summed. See pmp::Mirrored.
  template <class Stencil>
  BETTONG_INLINE const Stencil& whole_stencil(const Stencil& stencil) const {
    return stencil;
  }

  // Calls add(piece, component, amount per volume). May run more than once, so it has no other effect.
  template <class Stencil, class Add>
  BETTONG_INLINE void deposit(const Particle& /*particle*/, const Stencil& /*stencil*/, Add /*add*/) const {}

  // Not called, nor is apply, where every component of the total is zero.
  BETTONG_INLINE double limit(const Cell& /*cell*/, ConstCellValues /*total*/) const { return 1; }

  // The stencil still shows the gas as it was before step 5.
  template <class Stencil, class Tally>
  BETTONG_INLINE void update(Particle& /*particle*/, const Stencil& /*stencil*/, Tally& /*books*/) const {}

  template <class Tally>
  BETTONG_INLINE void apply(const Cell& /*cell*/, ConstCellValues /*total*/, double /*eta*/, Tally& /*books*/) const {}

  // For the ledger in rounded mode: how much of a conserved quantity per volume the rounding of the total made up,
  // given what it added to each component.
  BETTONG_INLINE double rounding_moved(const Cell& /*cell*/, ConstCellValues /*added*/, double /*eta*/,
                                       int /*column*/) const {
    return 0;
  }
};

// Changes each active particle alone, and needs no cells. Required, with is_active:
//   void change(Particle&) const
struct ParticleKernel : Interaction {
  static constexpr Reads reads = Reads::nothing;

  BETTONG_INLINE double radius() const { return 0; }
  BETTONG_INLINE int components() const { return 0; }
};

// Replaces the conserved energy of a cell, or of a copy, by the one that an interaction sees by default.
BETTONG_INLINE void hide_energy_error(CellValues gas) { gas[field::energy] = physical_energy(gas); }

// Steps 3 and 5 for one cell. Returns eta.
template <class I, class Tally>
BETTONG_FUNCTION double limit_and_apply(const I& interaction, const Cell& cell, ConstCellValues total, Tally& books) {
  bool touched = false;
  for (int n = 0; n < interaction.components(); ++n) touched = touched || total[n] != 0;
  if (!touched) return 1;
  const double conserved = I::sees_conserved_energy ? 0 : cell.gas[field::energy];
  if (!I::sees_conserved_energy) hide_energy_error(cell.gas);
  const double shown = I::sees_conserved_energy ? 0 : cell.gas[field::energy];
  const double eta = interaction.limit(cell, total);
  interaction.apply(cell, total, eta, books);
  if (shown != conserved) cell.gas[field::energy] = conserved + (cell.gas[field::energy] - shown);
  return eta;
}

}  // namespace bettong::pmp
