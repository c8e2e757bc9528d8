// A patch of a galaxy's disc: a layer of one temperature at rest in its own gravity and the fixed one, and a thin, hot
// halo that is at rest too.
#include <memory>

#include "physics/gravity/external.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

namespace {

// Of one half of the layer, in equal steps of height.
struct Layer {
  double step = 0;
  std::vector<double> potential;  // zero in the plane
  std::vector<double> column;     // of all that lies higher

  double at(const std::vector<double>& values, double height) const {
    const double place = minimum(height / step, static_cast<double>(values.size() - 1));
    const std::size_t below = std::min(static_cast<std::size_t>(place), values.size() - 2);
    return values[below] + (place - static_cast<double>(below)) * (values[below + 1] - values[below]);
  }

  double mass_above(double z) const { return z < 0 ? 2 * column[0] - at(column, -z) : at(column, z); }
};

// rho = central exp(-potential / c^2). `fixed` is the fixed potential at each step, and `coupling` 4 pi G or zero.
Layer integrated(double central, double sound, const std::vector<double>& fixed, double step, double coupling) {
  Layer layer{step, fixed, std::vector<double>(fixed.size())};
  std::vector<double> density(fixed.size());
  double own = 0, pull = -0.5 * coupling * central * step;
  for (std::size_t n = 0; n < fixed.size(); ++n, own += pull * step) {
    layer.potential[n] += own;
    density[n] = central * repro::exp(-layer.potential[n] / square(sound));
    pull += coupling * density[n] * step;
  }
  for (std::size_t n = fixed.size() - 1; n > 0; --n)
    layer.column[n - 1] = layer.column[n] + 0.5 * step * (density[n] + density[n - 1]);
  return layer;
}

}  // namespace

Problem disc(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const double surface_density = in.number("surface_density", d::surface_density, io::required, io::positive,
                                           "Sigma of the gas, on both sides of the plane.");
  const bool is_isothermal = settings.gas.is_isothermal();
  const double sound = is_isothermal ? settings.gas.sound_speed
                                     : in.number("sound_speed", d::velocity, 7 * constants::km, io::positive,
                                                 "sqrt(P / rho) of the layer, unless the gas is isothermal.");
  const double halo = in.number("halo", d::none, 1e-5, {0, 0.1, true},
                                "The halo's density over the layer's, in the plane. Its sound is ten times as fast, "
                                "unless the gas is isothermal.");
  const ExternalPotential& field = settings.gravity.external;
  const bool has_field = field.shape == ExternalShape::disc,
             pulls_itself = settings.gravity.sources == GravitySources::all;
  in.check(has_field || (field.shape == ExternalShape::none && pulls_itself), "problem",
           "a disc needs gravity.external.shape = \"disc\", gravity.sources = \"all\" or both, and no other fixed "
           "potential.");
  if (in.is_blank()) return {};

  const Geometry& box = settings.mesh.geometry;
  const int axis = has_field ? field.axis : (box.is_periodic(2) ? (box.is_periodic(0) ? 1 : 0) : 2);
  in.check(!box.is_periodic(axis), "problem",
           "a disc needs an axis across it that is not periodic. Change mesh.boundary.");
  const Real3 middle = has_field ? field.centre : box.middle_with_images();
  constexpr int steps = 1 << 15;
  const double step = maximum(box.upper[axis] - middle[axis], middle[axis] - box.lower[axis]) / steps;
  std::vector<double> fixed(steps + 1);
  for (int n = 0; n <= steps; ++n) {
    Real3 place = middle;
    place[axis] += n * step;
    fixed[n] = physics::external_potential(field, place);
  }
  const auto layer_of = [&](double central) {
    return integrated(central, sound, fixed, step, pulls_itself ? physics::four_pi_G : 0);
  };
  double low = 0.5 * surface_density / (steps * step), high = 2 * steps * low;
  for (int n = 0; n < 40; ++n) {
    const double central = square_root(low * high);
    (2 * layer_of(central).column[0] > surface_density ? high : low) = central;
  }
  const auto layer = std::make_shared<Layer>(layer_of(low));
  const double halo_sound = is_isothermal ? sound : 10 * sound;
  return {[=](const Real3& centre, double dx) {
    const double height = magnitude(centre[axis] - middle[axis]);
    const double cool = (layer->mass_above(height - 0.5 * dx) - layer->mass_above(height + 0.5 * dx)) / dx;
    const double hot = halo * low * repro::exp(-minimum(layer->at(layer->potential, height) / square(halo_sound), 10));
    return GasPoint{cool + hot, {}, cool * square(sound) + hot * square(halo_sound)};
  }};
}

}  // namespace bettong::problems
