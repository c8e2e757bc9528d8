// An isolated disc galaxy in the middle of the box, with its disc in the x-y plane. The disc's gas is dyed.
#include <fmt/format.h>

#include <algorithm>

#include "core/error.hpp"
#include "io/input/particle_file.hpp"
#include "physics/cooling/thermal.hpp"
#include "problems/galaxy_model.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {
namespace {

using Model = GalaxyModel;
constexpr double gas_edge = 20 * Model::kpc, gas_top = 3 * Model::kpc;

// Averaged over a cell, which may be far larger than the disc is thick.
GasPoint disc_gas(const Model& model, const Real3& x, double dx, double sound_speed_squared) {
  const auto share_below = [](double z) {
    return (z < 0 ? -0.5 : 0.5) * (1 - repro::exp(-minimum(magnitude(z), gas_top) / Model::scale_height));
  };
  const double layer = (share_below(x.z + 0.5 * dx) - share_below(x.z - 0.5 * dx)) / dx;
  GasPoint gas{0, {}, 0, 1};
  if (layer == 0 || maximum(magnitude(x.x), magnitude(x.y)) > gas_edge + dx) return gas;
  const int samples = std::min(1 + static_cast<int>(5 * dx / Model::scale_length), 128);
  for_each_cell({{}, {samples, samples, 1}}, [&](const Int3& n) {
    const double px = x.x + dx * ((n.x + 0.5) / samples - 0.5), py = x.y + dx * ((n.y + 0.5) / samples - 0.5);
    const double R = square_root(px * px + py * py);
    if (R > gas_edge) return;
    const double density = Model::gas_mass / (2 * constants::pi * square(Model::scale_length)) *
                           repro::exp(-R / Model::scale_length) * layer / square(samples);
    const double speed =
        square_root(maximum(square(model.circular_speed(R)) - sound_speed_squared * R / Model::scale_length, 0));
    gas.density += density;
    gas.velocity += (density * speed / R) * Real3{-py, px, 0};
  });
  if (gas.density > 0) gas.velocity = gas.velocity / gas.density;
  gas.pressure = sound_speed_squared * gas.density;
  return gas;
}

struct Component {
  std::string name;
  Kind kind;
  Particle (Model::*draw)(repro::RandomStream&, std::int64_t) const;
  std::int64_t count;
  std::optional<std::filesystem::path> file{};
};

std::vector<Particle> make_particles(const Component& component, int stream, const Model& model,
                                     const Settings& settings, bool crop, const Communicator& ranks) {
  const Geometry& geometry = settings.mesh.geometry;
  std::vector<Particle> particles;
  if (component.file) particles = io::read_agora_share(*component.file, component.kind, ranks);
  for (std::uint64_t n = ranks.share_begin(component.count); !component.file && n < ranks.share_end(component.count);
       ++n) {
    repro::RandomStream random(settings.seed, repro::Purpose::initial_conditions, n / 2, stream, {});
    Particle& particle = particles.emplace_back((model.*component.draw)(random, component.count));
    // Opposite pairs keep the centre of mass at rest in the middle.
    const double side = n % 2 == 0 ? 1 : -1;
    particle.position = side * particle.position;
    particle.velocity = side * particle.velocity;
  }
  for (Particle& particle : particles) particle.position += geometry.middle();
  const auto outside = std::remove_if(particles.begin(), particles.end(),
                                      [&](const Particle& p) { return !geometry.contains(p.position); });
  if (ranks.sum_of(particles.end() - outside) > 0 && !crop)
    throw InputError(
        fmt::format("initial.{}_file: some particles lie outside the box. Enlarge it, or set initial.crop = true.",
                    component.name));
  particles.erase(outside, particles.end());
  return particles;
}

}  // namespace

Problem galaxy(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  std::vector<Component> components = {{"halo", Kind::dark, &Model::draw_halo, 100000},
                                       {"disc", Kind::star, &Model::draw_disc, 100000},
                                       {"bulge", Kind::star, &Model::draw_bulge, 12500}};
  for (Component& c : components) {
    c.count = in.integer(c.name + "_particles", c.count, {0, 2e9}, "The number of particles in the " + c.name + ".");
    c.file = in.file(c.name + "_file", "AGORA's own file for the " + c.name + ", in their place.");
  }
  const bool crop = in.flag("crop", false, "Whether to drop the files' particles that lie outside the box.");
  const double disc_temperature =
      in.number("disc_temperature", d::temperature, 1e4, io::positive, "Of the disc's gas.");
  const double halo_temperature =
      in.number("halo_temperature", d::temperature, 1e6, io::positive, "Of the gas around it.");
  const double halo_density =
      constants::mass_per_H * in.number("halo_n_H", d::number_density, 1e-6, io::positive, "Its density.");
  in.check(!settings.gas.is_isothermal(), "problem", "the galaxy needs an ideal gas. Remove gas.sound_speed.");
  if (in.is_blank()) return {};

  const Geometry geometry = settings.mesh.geometry;
  const Real3 half = 0.5 * (geometry.upper - geometry.lower);
  const double room = minimum(half.x, minimum(half.y, half.z));
  in.check(room > gas_edge, "problem", "the galaxy needs a box at least 40 kpc wide. Enlarge it.");
  const auto model = std::make_shared<Model>(minimum(Model::virial_radius, 0.99 * room));
  const auto pressure = [&, thermal = physics::Thermal(settings)](double density, double T) {
    return (settings.gas.gamma - 1) * thermal.energy_at(density, T);
  };
  const GasPoint halo{halo_density, {}, pressure(halo_density, halo_temperature)};
  const double sound_speed_squared = pressure(constants::mass_per_H, disc_temperature) / constants::mass_per_H;
  InGroups particles;
  for (const Component& c : components) particles.count += c.file ? 0 : static_cast<double>(c.count);
  for (int n = 0; n < 3; ++n)
    particles.groups.emplace_back(
        [=](const Communicator& ranks) { return make_particles(components[n], n + 1, *model, settings, crop, ranks); });
  return {[=](const Real3& centre, double dx) {
            const GasPoint disc = disc_gas(*model, centre - geometry.middle(), dx, sound_speed_squared);
            return disc.pressure > halo.pressure ? disc : halo;
          },
          particles};
}

}  // namespace bettong::problems
