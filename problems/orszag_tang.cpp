// The vortex of Orszag & Tang (1979), once across the box along x and y.
#include "core/repro/portable_trig.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

Problem orszag_tang(const io::Section& in, const Settings& settings) {
  in.check(settings.gas.is_magnetic, "problem", "this vortex has a field. Set gas.magnetic = true.");
  const Geometry box = settings.mesh.geometry;
  in.check(box.cells.x == box.cells.y, "problem", "this vortex needs as many cells along x as along y.");
  const double k = 2 * constants::pi / (box.upper.x - box.lower.x);
  const auto phase = [=](const Real3& position) { return k * (position - box.middle()); };
  Problem problem{[=](const Real3& centre, double /*dx*/) {
    return GasPoint{25 / (36 * constants::pi),
                    {repro::sin(phase(centre).y), -repro::sin(phase(centre).x), 0},
                    5 / (12 * constants::pi)};
  }};
  problem.vector_potential = [=](const Real3& at) {
    return Real3{0, 0, (0.5 * repro::cos(2 * phase(at).x) - repro::cos(phase(at).y)) / k};
  };
  return problem;
}

}  // namespace bettong::problems
