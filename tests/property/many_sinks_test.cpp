#include "physics/sinks/many_sinks.hpp"

#include "physics/sinks/images.hpp"
#include "physics/sinks/orbits.hpp"
#include "tests/support/world.hpp"

namespace bettong::test {
namespace {

using constants::G;

// With G M = 1 and a radius of 1, cut at 20.
std::vector<Particle> plummer_sphere(Dice& dice, int count) {
  std::vector<Particle> sinks;
  while (static_cast<int>(sinks.size()) < count) {
    const Real3 direction = dice.vector(1);
    const double r = 1 / std::sqrt(std::pow(dice.uniform(), -2.0 / 3) - 1), size = std::sqrt(dot(direction, direction));
    if (size < 1 && r < 20)
      sinks.push_back({sinks.size() + 1, Kind::sink, (r / size) * direction, dice.vector(0.5),
                       dice.uniform(0.5, 1.5) / (G * count)});
  }
  return sinks;
}

// Over the direct sum, in rising order. Also the error of the energy, over its size or, since repeating mass may have
// none, over G M^2 / (20 times the box's width).
std::pair<std::vector<double>, double> errors_of(const std::vector<Particle>& sinks, const Settings& settings) {
  const Geometry& geometry = settings.mesh.geometry;
  const physics::Bodies bodies = physics::with_mirror_images(sinks, geometry);
  const physics::Softening softening(settings);
  const std::vector<Real3> found = physics::accelerations_by_tree(bodies, sinks.size(), settings, ranks());
  const physics::FarField far = physics::far_field(bodies, geometry);
  const Real3 period = physics::periods_of(geometry);
  double energy = far.energy * static_cast<double>(sinks.size()) / static_cast<double>(bodies.size());
  std::vector<double> errors;
  for (std::size_t i = 0; i < sinks.size(); ++i) {
    Real3 exact = far.accelerations[i];
    for (std::size_t j = 0; j < bodies.size(); ++j) {
      if (j == i) continue;
      const Real3 r = physics::separation(bodies[i], bodies[j], period);
      exact += (G * bodies[j].mass * softening.pull(dot(r, r))) * r;
      energy -= 0.5 * G * bodies[i].mass * bodies[j].mass * softening.depth(dot(r, r));
    }
    errors.push_back(std::sqrt(dot(found[i] - exact, found[i] - exact) / dot(exact, exact)));
  }
  std::sort(errors.begin(), errors.end());
  double mass = 0;
  for (const Particle& sink : sinks) mass += sink.mass;
  const double scale = std::max(std::abs(energy), G * mass * mass / (20 * (geometry.upper.x - geometry.lower.x)));
  return {errors, std::abs(physics::energy_between(sinks, settings, ranks()) - energy) / scale};
}

TEST(ManySinks, TheTreeIsAccurateInAPlummerSphere) {
  Dice dice(1);
  Settings settings = cube(64, 1, Boundary::outflow);
  settings.sink.softening = 0.01;
  const auto [errors, energy] = errors_of(plummer_sphere(dice, 10000), settings);
  std::cout << "median " << errors[5000] << ", 99% " << errors[9900] << ", energy " << energy << "\n";
  EXPECT_LT(errors[5000], 1e-3);
  EXPECT_LT(errors[9900], 5e-3);
  EXPECT_LT(energy, 1e-4);
}

TEST(ManySinks, TheTreeIsAccurateWhereMassRepeatsOrIsMirrored) {
  using B = Boundary;
  Dice dice(2);
  for (const Vec3<B> lower : {Vec3<B>{B::periodic, B::periodic, B::periodic},
                              {B::periodic, B::diode, B::periodic},
                              {B::symmetry, B::diode, B::diode},
                              {B::periodic, B::periodic, B::symmetry}})
    for (const double softening : {0.05, 3.0}) {
      Settings settings = cube(16, 1);
      settings.mesh.geometry.boundary = lower;
      if (lower.x == B::symmetry) settings.mesh.geometry.upper_boundary.x = B::diode;
      settings.sink.softening = softening;
      std::vector<Particle> sinks;
      for (std::uint64_t id = 1; id <= 1000; ++id)
        sinks.push_back({id, Kind::sink, dice.vector(8), {}, dice.uniform(1, 2)});
      const auto [errors, energy] = errors_of(sinks, settings);
      std::cout << "median " << errors[500] << ", energy " << energy << "\n";
      EXPECT_LT(errors[500], 1e-3);
      EXPECT_LT(energy, 1e-3);
    }
}

TEST(ManySinksOnAnyRanks, KeepMomentumAndAHardBinaryAndTheirBitsOnAnyRanks) {
  Dice dice(3);
  Settings settings = cube(256, 0.25, Boundary::outflow);
  settings.sink.softening = 1e-4;
  std::vector<Particle> sinks = plummer_sphere(dice, 800);
  constexpr double gap = 1e-3, mass = 0.01;  // its period is 0.0014
  for (const int n : {0, 1})
    sinks[n] = {
        sinks[n].id, Kind::sink, {0.3 + n * gap, 0, 0}, {0, (n - 0.5) * std::sqrt(2 * mass / gap), 0}, mass / G};
  const auto momentum = [](const std::vector<Particle>& all) {
    Real3 sum;
    for (const Particle& p : all) sum += (G * p.mass) * p.velocity;
    return sum;
  };
  const Real3 before = momentum(sinks);
  std::vector<Particle> alone = sinks;
  Totals books(book_slots);
  for (int step = 0; step < 4; ++step) {
    physics::advance_orbits(sinks, 0.02, settings, {books}, ranks());
    physics::advance_orbits(alone, 0.02, settings, {books});
  }
  for (std::size_t n = 0; n < sinks.size(); ++n)
    ASSERT_TRUE(sinks[n].position == alone[n].position && sinks[n].velocity == alone[n].velocity);
  const Real3 gain = momentum(sinks) - before, r = sinks[1].position - sinks[0].position,
              v = sinks[1].velocity - sinks[0].velocity;
  EXPECT_LT(std::sqrt(dot(gain, gain)), 1e-14);
  EXPECT_NEAR((0.5 * dot(v, v) - 2 * mass / std::sqrt(dot(r, r))) / (-mass / gap), 1, 1e-4);
}

}  // namespace
}  // namespace bettong::test
