#include "problems/galaxy_model.hpp"

#include "analytic/flow.hpp"

namespace bettong::problems {
namespace {

using constants::G;
using constants::pi;
using Model = GalaxyModel;

double nfw_mass(double r) {
  const auto shape = [](double x) { return repro::log(1 + x) - x / (1 + x); };
  return Model::virial_mass * shape(Model::concentration * r / Model::virial_radius) / shape(Model::concentration);
}

double disc_share(double R) { return 1 - (1 + R / Model::scale_length) * repro::exp(-R / Model::scale_length); }
double bulge_mass_within(double r) { return Model::bulge_mass * square(r / (r + Model::bulge_radius)); }
double baryon_mass(double r) { return Model::disc_mass * disc_share(r) + bulge_mass_within(r); }

// Each shell keeps r M(r) while the baryons settle (Blumenthal et al. 1986).
double contracted_halo_mass(double r) {
  const double dark_share = 1 - (Model::disc_mass + Model::bulge_mass) / Model::virial_mass;
  return dark_share * nfw_mass(analytic::bisect(0, 100 * r + Model::virial_radius, [&](double initial) {
           return initial * nfw_mass(initial) >= r * (baryon_mass(r) + dark_share * nfw_mass(initial));
         }));
}

// The mean of 1 / distance to a ring is 1 / AGM(nearest, farthest).
double mean_inverse_distance(double R, double ring_radius, double height) {
  double a = square_root(square(R + ring_radius) + square(height)),
         b = square_root(square(R - ring_radius) + square(height));
  for (int n = 0; n < 6; ++n) {
    const double mean = 0.5 * (a + b);
    b = square_root(a * b);
    a = mean;
  }
  return 1 / a;
}

}  // namespace

GalaxyModel::GalaxyModel(double outer_radius) : outer_radius_(outer_radius) {
  tabulate_spheroids();
  tabulate_disc();
}

// Isotropic: rho sigma^2 is the weight of all that lies above, with the disc counted as a sphere.
void GalaxyModel::tabulate_spheroids() {
  constexpr int shells = 700;
  for (int n = 0; n <= shells; ++n) {
    const double r = 0.002 * kpc * repro::exp(0.02 * n);
    halo_.mass.push_back({r, contracted_halo_mass(r)});
    bulge_.mass.push_back({r, bulge_mass_within(r)});
  }
  const auto gravity = [&](int n) {
    return G * (halo_.mass[n].y + baryon_mass(halo_.mass[n].x)) / square(halo_.mass[n].x);
  };
  escape_speed_squared_.resize(shells);
  double depth = gravity(shells) * halo_.mass[shells].x;
  for (int n = shells - 1; n >= 0; --n) {
    depth += 0.5 * (gravity(n) + gravity(n + 1)) * (halo_.mass[n + 1].x - halo_.mass[n].x);
    escape_speed_squared_[n] = {halo_.mass[n].x, 2 * depth};
  }
  for (Spheroid* spheroid : {&halo_, &bulge_}) {
    const Curve& mass = spheroid->mass;
    for (const CurvePoint& point : mass) spheroid->radius_of_mass.push_back({point.y, point.x});
    spheroid->variance.resize(shells);
    double pressure = 0;
    for (int n = shells - 1; n >= 0; --n) {
      const double r = 0.5 * (mass[n].x + mass[n + 1].x), width = mass[n + 1].x - mass[n].x;
      const double density = (mass[n + 1].y - mass[n].y) / (4 * pi * r * r * width);
      const double weight = density * 0.5 * (gravity(n) + gravity(n + 1)) * width;
      spheroid->variance[n] = {r, (pressure + 0.5 * weight) / density};
      pressure += weight;
    }
  }
}

// Rings and the radii between them share one lattice, so the graininess cancels in the difference.
void GalaxyModel::tabulate_disc() {
  constexpr int rings = 300, layers = 8;
  constexpr double width = disc_edge / rings;
  std::vector<double> potential(rings + 1);
  for (int layer = 0; layer < layers; ++layer) {
    const double height = -scale_height * repro::log((layer + 0.5) / layers);
    for (int ring = 0; ring < rings; ++ring) {
      const double mass = disc_mass * (disc_share((ring + 1) * width) - disc_share(ring * width)) / layers;
      for (int n = 0; n <= rings; ++n)
        potential[n] -= G * mass * mean_inverse_distance(n * width, (ring + 0.5) * width, height);
    }
  }
  disc_speed_squared_ = {{0, 0}};
  for (int n = 0; n < rings; ++n)
    disc_speed_squared_.push_back({(n + 0.5) * width, (n + 0.5) * (potential[n + 1] - potential[n])});
}

double GalaxyModel::spheroids_omega_squared(double r) const {
  return G * (CurveView(halo_.mass)(r) + bulge_mass_within(r)) / (r * r * r);
}

double GalaxyModel::circular_speed(double R) const {
  return square_root(
      maximum(R * R * spheroids_omega_squared(R) + CurveView(disc_speed_squared_)(R) * minimum(disc_edge / R, 1), 0));
}

Particle GalaxyModel::draw(const Spheroid& spheroid, Kind kind, repro::RandomStream& random, std::int64_t count) const {
  const double total = CurveView(spheroid.mass)(outer_radius_), mass = total / static_cast<double>(count);
  const double r = CurveView(spheroid.radius_of_mass)(total * random.uniform());
  Particle particle{0, kind, r * random.direction(), {}, mass, mass};
  do
    particle.velocity =
        square_root(CurveView(spheroid.variance)(r)) * Real3{random.normal(), random.normal(), random.normal()};
  while (dot(particle.velocity, particle.velocity) > 0.9 * CurveView(escape_speed_squared_)(r));
  return particle;
}

// The vertical Jeans equation gives sigma_z, sigma_R equals it, and epicycles give sigma_phi and the asymmetric drift.
Particle GalaxyModel::draw_disc(repro::RandomStream& random, std::int64_t count) const {
  const double edge = minimum(disc_edge, outer_radius_);
  double R = 0, height = 0;
  do {
    R = scale_length * random.exponential();
    R += scale_length * random.exponential();
    height = scale_height * random.exponential();
  } while (R * R + height * height > edge * edge);
  const double angle = 2 * pi * random.uniform();
  const Real3 outward{repro::cos(angle), repro::sin(angle), 0}, forward{-outward.y, outward.x, 0},
      up{0, 0, random.uniform() < 0.5 ? -1.0 : 1.0};

  const double surface_density = disc_mass / (2 * pi * square(scale_length)) * repro::exp(-R / scale_length);
  const double variance = 2 * pi * G * surface_density * scale_height * (1 - 0.5 * repro::exp(-height / scale_height)) +
                          spheroids_omega_squared(square_root(R * R + square(height + scale_height))) * scale_height *
                              (height + scale_height);
  const double speed = circular_speed(R);
  const double epicycle =
      0.5 * (1 + (circular_speed(1.1 * R) - circular_speed(0.9 * R)) / (0.2 * speed));  // kappa^2 / 4 Omega^2
  const double mean_speed = square_root(maximum(speed * speed + variance * (1 - epicycle - 2 * R / scale_length), 0));
  const Real3 scatter = square_root(variance) * Real3{random.normal(), random.normal(), random.normal()};
  const double mass = (disc_mass - gas_mass) * disc_share(edge) / static_cast<double>(count);
  return {0,
          Kind::star,
          R * outward + height * up,
          scatter.x * outward + (mean_speed + square_root(maximum(epicycle, 0)) * scatter.y) * forward + scatter.z * up,
          mass,
          mass};
}

}  // namespace bettong::problems
