// Kernels that use all that a subject can declare, for fields of eight components and one column and table.
#pragma once

#include "core/pmp/interaction.hpp"

namespace bettong::test {

constexpr int test_components = 8;

struct Scatter : CellKernel {
  template <class Near, class Tally>
  BETTONG_INLINE void apply(const Site& cell, Near /*near*/, Tally& /*books*/) const {
    for (int n = 0; n < test_components; ++n)
      cell.fields[n] = (n + 1) * cell.gas[n % field::first_scalar] + cell.centre[n % 3];
  }
};

// Each component takes the value of one neighbour. With `mixes` that of the density joins it.
struct Shift : CellKernel {
  static constexpr int reach = max_reach;
  static constexpr bool reads_gas_nearby = true;

  Int3 step;
  double mixes = 0;

  template <class Near, class Tally>
  BETTONG_INLINE void apply(const Site& cell, Near near, Tally& /*books*/) const {
    for (int n = 0; n < test_components; ++n)
      cell.fields[n] = near(step).fields[n] + mixes * near(step).gas[field::density];
    cell.gas[field::density] *= 1 + mixes;
  }
};

// Moves numbers from the fields and the table to the particles and back.
struct Trade : pmp::Interaction {
  static constexpr bool reads_fields = true;

  Table table;

  BETTONG_INLINE double radius() const { return 2; }
  BETTONG_INLINE int components() const { return 1; }
  BETTONG_INLINE bool is_active(const Particle& p) const { return look_up(table, p.mass) > 0; }

  template <class Stencil, class Add>
  BETTONG_INLINE void deposit(const Particle& p, const Stencil& stencil, Add add) const {
    stencil.for_each(
        [&](const pmp::Piece& piece) { add(piece, 0, piece.fields[7] * look_up(table, p.mass) + p.columns[0]); });
  }

  template <class Stencil, class Tally>
  BETTONG_INLINE void update(Particle& p, const Stencil& stencil, Tally& /*books*/) const {
    stencil.for_each([&](const pmp::Piece& piece) { p.columns[0] += piece.fields[1] * piece.values[field::density]; });
  }

  template <class Tally>
  BETTONG_INLINE void apply(const pmp::Cell& cell, ConstCellValues total, double /*eta*/, Tally& /*books*/) const {
    cell.fields[0] += total[0];
  }
};

struct Shortest : StepLimit {
  BETTONG_INLINE double of_cell(const ConstSite& cell) const { return 1e3 + magnitude(cell.fields[2]) * cell.dx; }
  BETTONG_INLINE double of_particle(const Particle& p, const ConstSite& host) const {
    return 1 + host.gas[field::density] / (1 + magnitude(p.columns[0]));
  }
};

}  // namespace bettong::test
