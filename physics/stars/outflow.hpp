// One kernel for winds and jets. The weights are tilted so that the momentum cancels while every kick stays radial.
// Mixing only heats, so there is no limiter. docs/feedback.md has the equations.
#pragma once

#include "core/pmp/interaction.hpp"
#include "core/pmp/mirrored.hpp"
#include "physics/gas/gas.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::physics {

struct Launch {
  double mass_rate = 0;  // g/s
  double speed = 0;      // cm/s
};

// A Source has:
//   double radius() const                                   cells
//   bool is_active(const Particle&) const
//   Launch launch(const Particle&, const Kernel&) const     the kernel has the tables
//   weights(const Particle&) const                          a function of a piece's offset and width, zero beyond the
//   radius static constexpr bool is_round                          then its weights can always be tilted, unless they
//   are cut
template <class Source>
class Outflow : public pmp::Interaction {
 public:
  static constexpr pmp::Reads reads = pmp::Reads::nothing;
  static constexpr bool sees_conserved_energy = true;

  Outflow(const Source& source, const Settings& settings, Entry entry, double dt)
      : source_(source),
        geometry_(settings.mesh.geometry),
        planes_(geometry_),
        fields_(settings.gas.fields()),
        has_energies_(!settings.gas.is_isothermal()),
        entry_(entry),
        dt_(dt) {}

  BETTONG_INLINE double radius() const { return source_.radius(); }
  BETTONG_INLINE int components() const { return has_energies_ ? column::conserved : column::energy; }
  BETTONG_INLINE bool is_active(const Particle& p) const { return source_.is_active(p); }

  template <class Stencil, class Add>
  BETTONG_FUNCTION void deposit(const Particle& p, const Stencil& cut, Add add) const {
    const pmp::Mirrored<Stencil> stencil(cut, planes_, radius());
    const Launch launch = source_.launch(p, *this);
    const double dm = lost_mass(p, launch), v = launch.speed, energy = 0.5 * (dot(p.velocity, p.velocity) + v * v);
    for_each_share(p, stencil, tilt_of(p, stencil), [&](const pmp::Piece& piece, double f, const Real3& d) {
      const double d_rho = f * dm;
      const Real3 d_p = piece.turned(d_rho * (p.velocity + v * d));
      add(piece, field::density, d_rho);
      for (int axis = 0; axis < 3; ++axis) add(piece, field::momentum + axis, d_p[axis]);
      if (has_energies_) add(piece, field::energy, d_rho * (energy + v * dot(p.velocity, d)));
    });
  }

  template <class Stencil, class Tally>
  BETTONG_FUNCTION void update(Particle& p, const Stencil& cut, Tally& books) const {
    const pmp::Mirrored<Stencil> stencil(cut, planes_, radius());
    const Launch launch = source_.launch(p, *this);
    const double dm = lost_mass(p, launch), v = launch.speed;
    if (!Source::is_round || stencil.meets_plane() || is_cut(p, stencil.level())) {
      const Tilt tilt = tilt_of(p, stencil);
      if (tilt.norm == 0) return;
      Real3 net, from_planes;  // per unit of mass
      if (!tilt.cancels || stencil.meets_plane())
        for_each_share(p, stencil, tilt, [&](const pmp::Piece& piece, double f, const Real3& d) {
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
  struct Tilt {
    Real3 lambda;
    double norm = 0;  // sum w V (1 - lambda.d)
    bool cancels = false;
  };

  BETTONG_INLINE double lost_mass(const Particle& p, const Launch& launch) const {
    return minimum(launch.mass_rate * dt_, 0.5 * p.mass);
  }

  // By a boundary that neither repeats nor mirrors the kernel.
  BETTONG_INLINE bool is_cut(const Particle& p, int level) const {
    const Real3 place = geometry_.in_cells(level, p.position);
    const Int3 cells = geometry_.box(level).end;
    const auto cuts = [&](int axis) {
      return !geometry_.is_periodic(axis) && ((planes_.lower[axis] == 0 && place[axis] < radius()) ||
                                              (planes_.upper[axis] == 0 && cells[axis] - place[axis] < radius()));
    };
    return cuts(0) || cuts(1) || cuts(2);
  }

  // Calls visit(piece, f, d).
  template <class Stencil, class Visit>
  BETTONG_INLINE void for_each_share(const Particle& p, const Stencil& stencil, const Tilt& tilt, Visit visit) const {
    if (tilt.norm == 0) return;
    const auto weight = source_.weights(p);
    stencil.for_each([&](const pmp::Piece& piece) {
      // Finer leaves have their own directions. Eight parallel kicks would break the flow up into rays.
      const bool is_finer = piece.stencil_share < 1;
      const Real3 offset = is_finer ? piece.offset + piece.turned(piece.to_leaf) : piece.offset;
      const double width = is_finer ? 0.5 : 1, w = weight(offset, width);
      if (w == 0) return;
      const Real3 d = (1 / maximum(square_root(dot(offset, offset)), 0.5 * width)) * offset;
      visit(piece, w * (1 - dot(tilt.lambda, d)) / tilt.norm, d);
    });
  }

  // Solves (sum w V d d^T) lambda = sum w V d, by Cramer's rule.
  template <class Stencil>
  BETTONG_FUNCTION Tilt tilt_of(const Particle& p, const Stencil& stencil) const {
    double sum = 0;
    Real3 mean, x, y, z;  // the last three are the matrix's columns
    for_each_share(p, stencil, {{}, 1}, [&](const pmp::Piece& piece, double w, const Real3& d) {
      const Real3 term = (w * piece.stencil_share) * d;
      sum += w * piece.stencil_share;
      mean += term;
      x += d.x * term;
      y += d.y * term;
      z += d.z * term;
    });
    const double volume = stencil.dx() * square(stencil.dx()), determinant = dot(x, cross(y, z));
    const Tilt none{{}, sum * volume};
    if (is_cut(p, stencil.level()) || !(determinant > 1e-9 * sum * square(sum))) return none;
    const Real3 lambda = Real3{dot(mean, cross(y, z)), dot(x, cross(mean, z)), dot(x, cross(y, mean))} / determinant;
    bool stays_positive = true;
    if (dot(lambda, lambda) >= 1)
      for_each_share(p, stencil, {lambda, 1}, [&](const pmp::Piece& /*piece*/, double f, const Real3& /*d*/) {
        stays_positive = stays_positive && f > 0;
      });
    return stays_positive ? Tilt{lambda, (sum - dot(lambda, mean)) * volume, true} : none;
  }

  Source source_;
  Geometry geometry_;
  pmp::Planes planes_;
  int fields_;
  bool has_energies_;
  Entry entry_;
  double dt_;
};

}  // namespace bettong::physics
