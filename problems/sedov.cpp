// A point explosion in cold gas at rest. The heated gas is dyed.
#include <map>

#include "core/pmp/kernels.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {
namespace {

// The volume, in cells, that the shares of a sphere add up to. Dividing by it makes the energy exact.
double summed_shares(const Real3& centre_in_cells, double radius) {
  const Int3 host{static_cast<int>(centre_in_cells.x), static_cast<int>(centre_in_cells.y),
                  static_cast<int>(centre_in_cells.z)};
  double sum = 0;
  for_each_cell(Box{host, host}.grown(static_cast<int>(radius) + 2), [&](const Int3& cell) {
    sum += pmp::share_inside_sphere(Real3{cell.x + 0.5, cell.y + 0.5, cell.z + 0.5} - centre_in_cells, radius);
  });
  return sum;
}

}  // namespace

Problem sedov(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const Geometry geometry = settings.mesh.geometry;
  const double energy =
      in.number("energy", d::energy, 1, io::positive, "The energy of the whole sphere, also where a wall cuts it.");
  const double density = in.number("density", d::density, 1, io::positive, "The density.");
  const double pressure = in.number("pressure", d::pressure, 1e-5, io::positive, "The pressure around the blast.");
  const Real3 origin =
      in.optional_vector("centre", d::length, "The place of the blast. By default the middle of the box.")
          .value_or(geometry.middle());
  const double radius =
      in.number("radius_cells", d::none, 2, {1, 64}, "The radius of the heated sphere, in the finest cells.");
  in.check(geometry.contains(origin), "centre", "lies outside the box. Move it.");
  in.check(!settings.gas.is_isothermal(), "problem", "a blast needs an ideal gas. Remove gas.sound_speed.");

  const double heated_radius = radius * geometry.spacing(settings.finest_level());
  const double gamma = settings.gas.gamma;
  return {[=, volumes = std::map<double, double>()](const Real3& centre, double dx) mutable {
    const double in_cells = maximum(heated_radius / dx, 1);  // so that a coarse level sees the blast, and refines
    const double share = pmp::share_inside_sphere((centre - origin) / dx, in_cells);
    if (share == 0) return GasPoint{density, {}, pressure};
    double& volume = volumes[dx];
    if (volume == 0) volume = summed_shares((origin - geometry.lower) / dx, in_cells) * dx * dx * dx;
    return GasPoint{density, {}, pressure + (gamma - 1) * energy * share / volume, share};
  }};
}

}  // namespace bettong::problems
