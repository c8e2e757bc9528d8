// A map between two cases that are the same physics, and how far their results are from matching.
#pragma once

#include "tests/random/drawn_case.hpp"

namespace bettong::test {

// In this order: shifts, mirrors, permutes and rescales. G stays the same, so the unit of density is 1 / time^2.
struct Symmetry {
  Int3 shift;  // root cells, along periodic axes
  Vec3<bool> mirrors;
  Int3 axis_from{0, 1, 2};
  double length = 1, time = 1;
  bool halves_cells = false;  // of a case whose one region covers the box

  DrawnCase of(const DrawnCase& drawn) const;

  // The largest difference of a cell or a particle over its own scale, and where that is.
  std::pair<double, std::string> mismatch(const DrawnCase& drawn, const Outcome& original, const Outcome& image) const;

 private:
  Real3 place(const Geometry& box, Real3 in_cells) const;
  Real3 position(const Geometry& box, const Real3& point) const;
  Real3 direction(Real3 vector) const;
  Particle particle(const Geometry& box, Particle p) const;
  double handedness() const;
  Geometry geometry(const Geometry& box) const;
};

}  // namespace bettong::test
