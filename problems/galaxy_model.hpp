// The isolated disc galaxy of the AGORA project (Kim et al. 2016): an NFW halo that its baryons have contracted, an
// exponential disc of stars and gas, and a Hernquist bulge. Positions are from its centre.
#pragma once

#include "core/constants.hpp"
#include "core/curve.hpp"
#include "core/repro/random.hpp"
#include "core/state.hpp"

namespace bettong::problems {

class GalaxyModel {
 public:
  static constexpr double kpc = 1e3 * constants::pc;
  static constexpr double virial_mass = 1.07415e12 * constants::Msun, virial_radius = 205.479 * kpc, concentration = 10;
  static constexpr double disc_mass = 4.29661e10 * constants::Msun, gas_mass = 8.59322e9 * constants::Msun;
  static constexpr double scale_length = 3.43218 * kpc, scale_height = 0.1 * scale_length;
  static constexpr double bulge_mass = 0.1 * disc_mass, bulge_radius = 0.1 * scale_length;
  static constexpr double disc_edge = 30 * kpc;

  // No particle is drawn beyond this radius.
  explicit GalaxyModel(double outer_radius);

  // In the plane of the disc.
  double circular_speed(double R) const;

  // One of `count` particles of equal mass, with velocities from the Jeans equations.
  Particle draw_halo(repro::RandomStream& random, std::int64_t count) const {
    return draw(halo_, Kind::dark, random, count);
  }
  Particle draw_bulge(repro::RandomStream& random, std::int64_t count) const {
    return draw(bulge_, Kind::star, random, count);
  }
  Particle draw_disc(repro::RandomStream& random, std::int64_t count) const;

 private:
  // Curves of the radius, except the first.
  struct Spheroid {
    Curve radius_of_mass, mass, variance;
  };

  void tabulate_spheroids();
  void tabulate_disc();
  Particle draw(const Spheroid& spheroid, Kind kind, repro::RandomStream& random, std::int64_t count) const;
  double spheroids_omega_squared(double r) const;

  double outer_radius_;
  Spheroid halo_, bulge_;
  Curve escape_speed_squared_, disc_speed_squared_;
};

}  // namespace bettong::problems
