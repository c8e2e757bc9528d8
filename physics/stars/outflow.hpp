// What winds and jets deposit. Mixing only heats, so there is no limiter. docs/feedback.md has the equations.
#pragma once

#include "physics/gas/gas.hpp"
#include "physics/stars/tilted.hpp"

namespace bettong::physics {

struct Launch {
  double mass_rate = 0;  // g/s
  double speed = 0;      // cm/s
};

// Its Source also has: Launch launch(const Particle&, const Kernel&) const. The kernel has the tables.
template <class Source>
class Outflow : public Tilted<Source> {
 public:
  Outflow(const Source& source, const Settings& settings, Entry entry, double dt)
      : Tilted<Source>(source, settings.mesh.geometry),
        fields_(settings.gas.fields()),
        has_energies_(!settings.gas.is_isothermal()),
        entry_(entry),
        dt_(dt) {}

  BETTONG_INLINE int components() const { return has_energies_ ? column::conserved : column::energy; }

  template <class Stencil, class Add>
  BETTONG_FUNCTION void deposit(const Particle& p, const Stencil& cut, Add add) const {
    const pmp::Mirrored<Stencil> stencil = this->whole_stencil(cut);
    const Launch launch = this->source().launch(p, *this);
    const double dm = lost_mass(p, launch), v = launch.speed, energy = 0.5 * (dot(p.velocity, p.velocity) + v * v);
    this->for_each_share(p, stencil, this->tilt_of(p, stencil), [&](const pmp::Piece& piece, double f, const Real3& d) {
      const double d_rho = f * dm;
      const Real3 d_p = piece.turned(d_rho * (p.velocity + v * d));
      add(piece, field::density, d_rho);
      for (int axis = 0; axis < 3; ++axis) add(piece, field::momentum + axis, d_p[axis]);
      if (has_energies_) add(piece, field::energy, d_rho * (energy + v * dot(p.velocity, d)));
    });
  }

  template <class Stencil, class Tally>
  BETTONG_FUNCTION void update(Particle& p, const Stencil& cut, Tally& books) const {
    const pmp::Mirrored<Stencil> stencil = this->whole_stencil(cut);
    const Launch launch = this->source().launch(p, *this);
    const double dm = lost_mass(p, launch), v = launch.speed;
    if (!Source::is_round || stencil.meets_plane() || this->is_cut(p, stencil.level())) {
      const auto tilt = this->tilt_of(p, stencil);
      if (tilt.norm == 0) return;
      Real3 net, from_planes;  // per unit of mass
      if (!tilt.cancels || stencil.meets_plane())
        this->for_each_share(p, stencil, tilt, [&](const pmp::Piece& piece, double f, const Real3& d) {
          const Real3 velocity = p.velocity + v * d;
          if (!tilt.cancels) net += (f * piece.volume * v) * d;
          from_planes += (f * piece.volume) * (piece.turned(velocity) - velocity);
        });
      pmp::book_boundary_push(books, dm * (net + from_planes));
      if (has_energies_) books.add(slot_of(Entry::boundary, column::energy), dm * dot(p.velocity, net));
    }
    p.mass -= dm;
    book(books, entry_, 0, {}, 0.5 * dm * (has_energies_ ? v * v : -dot(p.velocity, p.velocity)));
  }

  template <class Tally>
  BETTONG_FUNCTION void apply(const pmp::Cell& cell, ConstCellValues total, double /*eta*/, Tally& /*books*/) const {
    const auto motion = [&] { return kinetic_energy(cell.gas[field::density], cell.gas.vector(field::momentum)); };
    const double before = motion(), growth = total[field::density] / cell.gas[field::density];
    for (int n = 0; n < components(); ++n) cell.gas[n] += total[n];
    for (int n = field::first_scalar; n < fields_; ++n) cell.gas[n] += growth * cell.gas[n];
    if (has_energies_) cell.gas[field::internal_energy] += maximum(total[field::energy] - (motion() - before), 0);
  }

  BETTONG_INLINE double rounding_moved(const pmp::Cell& /*cell*/, ConstCellValues added, double /*eta*/,
                                       int which) const {
    return which < components() ? added[which] : 0;
  }

 private:
  BETTONG_INLINE double lost_mass(const Particle& p, const Launch& launch) const {
    return minimum(launch.mass_rate * dt_, 0.5 * p.mass);
  }

  int fields_;
  bool has_energies_;
  Entry entry_;
  double dt_;
};

}  // namespace bettong::physics
