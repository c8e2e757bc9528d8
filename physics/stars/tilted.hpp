// One kernel for winds, jets and light. Its weights are tilted so that the directions cancel while each stays radial.
#pragma once

#include "core/pmp/interaction.hpp"
#include "core/pmp/kernels.hpp"
#include "core/pmp/mirrored.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::physics {

// A Source has:
//   double radius() const                   cells
//   bool is_active(const Particle&) const
//   weights(const Particle&) const          a function of a piece's offset and width, zero beyond the radius
//   static constexpr bool is_round          then its weights can always be tilted, unless they are cut
template <class Source>
class Tilted : public pmp::Interaction {
 public:
  static constexpr pmp::Reads reads = pmp::Reads::nothing;
  static constexpr bool sees_conserved_energy = true;

  Tilted(const Source& source, const Geometry& geometry) : source_(source), geometry_(geometry), planes_(geometry) {}

  BETTONG_INLINE double radius() const { return source_.radius(); }
  BETTONG_INLINE bool is_active(const Particle& p) const { return source_.is_active(p); }
  BETTONG_INLINE const Source& source() const { return source_; }

  template <class Stencil>
  BETTONG_INLINE pmp::Mirrored<Stencil> whole_stencil(const Stencil& cut) const {
    return {cut, planes_, radius()};
  }

  struct Tilt {
    Real3 lambda;
    double norm = 0;  // sum w V (1 - lambda.d)
    bool cancels = false;
  };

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

 private:
  Source source_;
  Geometry geometry_;
  pmp::Planes planes_;
};

// The share of a piece inside a sphere.
struct RoundWeights {
  double radius;

  BETTONG_INLINE double operator()(const Real3& offset, double width) const {
    return pmp::share_inside_sphere(offset / width, radius / width);
  }
};

}  // namespace bettong::physics
