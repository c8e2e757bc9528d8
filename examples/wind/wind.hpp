// A stellar wind as a particle-mesh-particle interaction. Each star blows mass into the cells around it at its own
// velocity, and the wind's kinetic energy becomes heat there.
#pragma once

#include "core/pmp/interaction.hpp"
#include "core/pmp/kernels.hpp"

struct Wind : bettong::pmp::Interaction {
  static constexpr auto reads = bettong::pmp::Reads::nothing;

  double mass_per_step = 0;  // g
  double speed = 0;          // cm/s

  BETTONG_INLINE double radius() const { return 2; }
  BETTONG_INLINE int components() const { return 5; }  // density, momentum, energy

  BETTONG_INLINE bool is_active(const bettong::Particle& star) const {
    return star.kind == bettong::Kind::star && star.mass > 2 * mass_per_step;
  }

  // Step 1. Dividing by the covered volume conserves the total beside walls and across levels.
  template <class Stencil, class Add>
  BETTONG_FUNCTION void deposit(const bettong::Particle& star, const Stencil& stencil, Add add) const {
    using bettong::pmp::Piece;
    const auto share = [&](const Piece& piece) { return bettong::pmp::share_inside_sphere(piece.offset, radius()); };
    double volume = 0;
    stencil.for_each([&](const Piece& piece) { volume += share(piece) * piece.volume; });
    stencil.for_each([&](const Piece& piece) {
      const double density = mass_per_step * share(piece) / volume;
      add(piece, 0, density);
      for (int axis = 0; axis < 3; ++axis) add(piece, 1 + axis, density * star.velocity[axis]);
      add(piece, 4, 0.5 * density * (speed * speed + dot(star.velocity, star.velocity)));
    });
  }

  // Step 4. The wind's energy comes from inside the star, so it is booked.
  template <class Stencil, class Tally>
  BETTONG_FUNCTION void update(bettong::Particle& star, const Stencil& /*stencil*/, Tally& books) const {
    star.mass -= mass_per_step;
    book(books, bettong::Entry::other_interactions, 0, {}, 0.5 * mass_per_step * speed * speed);
  }

  // Step 5. Mixing only adds heat, so no limiter is needed.
  template <class Tally>
  BETTONG_FUNCTION void apply(const bettong::pmp::Cell& cell, bettong::ConstCellValues total, double /*eta*/,
                              Tally& /*books*/) const {
    namespace field = bettong::field;
    for (int n = 0; n < components(); ++n) cell.gas[n] += total[n];
    const bettong::Real3 momentum = cell.gas.vector(field::momentum);
    const double heat = cell.gas[field::energy] - 0.5 * dot(momentum, momentum) / cell.gas[field::density];
    cell.gas[field::internal_energy] = bettong::maximum(heat, cell.gas[field::internal_energy]);
  }
};
