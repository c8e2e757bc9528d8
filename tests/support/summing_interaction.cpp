#include "tests/support/summing_interaction.hpp"

#include "gpu/engine.hpp"
#include "gpu/particles/five_steps.hpp"

namespace bettong::test {

struct Summing : pmp::Interaction {
  static constexpr pmp::Reads reads = pmp::Reads::nothing;

  BETTONG_INLINE double radius() const { return 1; }
  BETTONG_INLINE int components() const { return 1; }
  BETTONG_INLINE bool is_active(const Particle& /*particle*/) const { return true; }

  template <class Stencil, class Add>
  BETTONG_INLINE void deposit(const Particle& particle, const Stencil& stencil, Add add) const {
    stencil.for_each([&](const pmp::Piece& piece) { add(piece, 0, particle.velocity.x); });
  }

  template <class Tally>
  BETTONG_INLINE void apply(const pmp::Cell& cell, ConstCellValues total, double /*eta*/, Tally& /*books*/) const {
    cell.gas[field::first_scalar] = total[0];
  }
};

void deposit_terms(Engine& engine) { gpu::interact(*gpu::state_of(engine), Summing{}); }

}  // namespace bettong::test
