// The cloud-in-cell interactions that join particles to the gravity of the mesh.
#pragma once

#include "core/pmp/interaction.hpp"
#include "physics/gravity/gravity_faces.hpp"

namespace bettong::physics {

template <class Tally, class Real = double, class Energy>
BETTONG_INLINE void book_gravity(Tally& books, const Vec3<Real>& momentum, const Energy& energy) {
  for (int axis = 0; axis < 3; ++axis) books.add(slot_of(Entry::gravity, column::momentum + axis), momentum[axis]);
  books.add(slot_of(Entry::gravity, column::energy), Real(energy));
}

// The share of a cloud, one cell wide, in the cell whose centre is `offset` cells away along an axis.
template <class Real>
BETTONG_INLINE Real cloud_share(const Real& offset) {
  return maximum(1 - magnitude(offset), Real(0));
}

BETTONG_INLINE double cloud_density(double mass, double dx) { return mass / (dx * dx * dx); }

template <class Real, class Tally>
BETTONG_INLINE void kick_particle(Vec3<Real>& velocity, const Real& mass, const Vec3<Real>& g, double dt,
                                  Tally& books) {
  const Vec3<Real> gain = Real(dt) * g;
  book_gravity(books, mass * gain, mass * dot(velocity + Real(0.5) * gain, gain));
  velocity += gain;
}

// The share of a particle, a cube of one cell, that lies in a piece. At a wall the last cell takes the whole width.
template <class Stencil>
BETTONG_INLINE double cloud_in_cell(const Stencil& stencil, const pmp::Piece& piece) {
  const Int3 width = stencil.cells().extent();
  const auto share = [&](int axis) { return width[axis] == 1 ? 1 : cloud_share(piece.offset[axis]); };
  return share(0) * share(1) * share(2);
}

enum class Clouds { all, sinks, others };

struct CloudInCell : pmp::Interaction {
  static constexpr bool sees_conserved_energy = true;
  static constexpr bool is_two_cells_wide = true;

  BETTONG_INLINE double radius() const { return 0.5; }
  BETTONG_INLINE bool is_active(const Particle& particle) const {
    return chosen == Clouds::all || (particle.kind == Kind::sink) == (chosen == Clouds::sinks);
  }

  Clouds chosen = Clouds::all;
};

// Leaves the density of the particles in the cells' scratch value: steps 1, 2 and 5.
struct MassDeposit : CloudInCell {
  static constexpr pmp::Reads reads = pmp::Reads::nothing;
  static constexpr pmp::Updates updates = pmp::Updates::nothing;
  static constexpr pmp::Marks marks = pmp::Marks::density;

  explicit MassDeposit(Clouds which = Clouds::all) { chosen = which; }

  BETTONG_INLINE int components() const { return 1; }

  template <class Stencil, class Add>
  BETTONG_INLINE void deposit(const Particle& particle, const Stencil& stencil, Add add) const {
    const double density = cloud_density(particle.mass, stencil.dx());
    stencil.for_each([&](const pmp::Piece& piece) { add(piece, 0, density * cloud_in_cell(stencil, piece)); });
  }

  template <class Tally>
  BETTONG_INLINE void apply(const pmp::Cell& cell, ConstCellValues total, double /*eta*/, Tally& /*books*/) const {
    *cell.scratch = total[0];
  }
};

// The same weights take the acceleration back to the particles, so that they exert no force on themselves: step 4.
struct ParticleKick : CloudInCell {
  static constexpr pmp::Reads reads = pmp::Reads::acceleration;
  static constexpr pmp::Updates updates = pmp::Updates::velocity;

  explicit ParticleKick(double duration, const WallWeights& faces = {}, Clouds which = Clouds::all)
      : dt(duration), walls(faces) {
    chosen = which;
  }

  BETTONG_INLINE int components() const { return 0; }

  // The part of a cloud beyond a plane of symmetry feels the mirror image of the acceleration.
  template <class Stencil>
  BETTONG_INLINE static Real3 acceleration(const Stencil& stencil, const WallWeights& walls = {}) {
    Real3 g, offset;
    stencil.for_each([&](const pmp::Piece& piece) {
      g += (cloud_in_cell(stencil, piece) * piece.stencil_share) * piece.values.vector(0);
      offset = piece.offset;
    });
    const Box cells = stencil.cells();
    const auto mirrored = [&](int axis) {
      const bool is_cut = cells.extent()[axis] == 1 && walls.mirrors(axis, cells.begin[axis] == 0 ? -1 : 1);
      return is_cut ? g[axis] * (2 * cloud_share(offset[axis]) - 1) : g[axis];
    };
    return {mirrored(0), mirrored(1), mirrored(2)};
  }

  template <class Stencil, class Tally>
  BETTONG_INLINE void update(Particle& particle, const Stencil& stencil, Tally& books) const {
    kick_particle(particle.velocity, particle.mass, acceleration(stencil, walls), dt, books);
  }

  double dt;
  WallWeights walls;
};

struct SinkKick : ParticleKick {
  static constexpr pmp::Reads reads = pmp::Reads::acceleration_of_sinks;

  SinkKick(double duration, const WallWeights& faces) : ParticleKick(duration, faces, Clouds::sinks) {}
};

}  // namespace bettong::physics
