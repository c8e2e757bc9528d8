// Ewald's (1921) sums. A tall box is repeated with a gap, and the field of those layers taken out (Yeh & Berkowitz
// 1999).
#include "physics/sinks/images.hpp"

#include "core/repro/fourier.hpp"
#include "physics/gravity/gravity_faces.hpp"
#include "physics/sinks/screening.hpp"

namespace bettong::physics {

namespace {

using constants::G;
using constants::pi;
using repro::Complex;

constexpr double wave_cutoff = 3.4;  // k / (2 alpha)

double own_energy(const Body& body, double alpha) { return 0.5 * two_over_root_pi * G * alpha * square(body.mass); }

// The part erf(alpha r) / r of each near image, which the waves hold too.
void take_out_near_images(const Bodies& bodies, const Real3& period, double alpha, FarField& field) {
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    field.energy += own_energy(bodies[i], alpha);
    for (std::size_t j = 0; j < i; ++j) {
      const Real3 r = separation(bodies[i], bodies[j], period);
      const double x2 = square(alpha) * dot(r, r);
      double depth = 1 / square_root(x2), pull = depth / x2;  // in units of alpha and its cube
      if (x2 < square(real_cutoff)) {
        double series = 0;  // of erf, without its first term
        for (double term = 2.0 / 3, n = 5; term > 1e-10 * series; term *= 2 * x2 / n, n += 2) series += term;
        const double scale = two_over_root_pi * repro::exp(-x2);
        depth = scale * (1 + x2 * series);
        pull = scale * series;
      }
      field.energy += G * alpha * depth * bodies[i].mass * bodies[j].mass;
      const Real3 g = (G * alpha * alpha * alpha * pull) * r;
      field.accelerations[i] += -bodies[j].mass * g;
      field.accelerations[j] += bodies[i].mass * g;
    }
  }
}

// exp(i k x) of each body, for the wave numbers of one axis from -most to most.
class Phases {
 public:
  Phases(const Bodies& bodies, int axis, double period, double largest_k)
      : unit(2 * pi / period), most(static_cast<int>(largest_k / unit)), values_(2 * most + 1) {
    for (const Body& body : bodies) {
      const double angle = unit * (body.position[axis] - bodies[0].position[axis]);
      const Complex turn{repro::cos(angle), repro::sin(angle)};
      Complex phase{1, 0};
      for (int n = 0; n <= most; ++n, phase = phase * turn) {
        values_[most + n].push_back(phase);
        if (n > 0) values_[most - n].push_back({phase.re, -phase.im});
      }
    }
  }

  const std::vector<Complex>& operator[](int n) const { return values_[most + n]; }

  const double unit;
  const int most;

 private:
  std::vector<std::vector<Complex>> values_;
};

void add_waves(const Bodies& bodies, const Real3& box, double alpha, FarField& field) {
  const double largest_k = 2 * alpha * wave_cutoff, scale = 8 * pi * G / (box.x * box.y * box.z);
  const Phases x(bodies, 0, box.x, largest_k), y(bodies, 1, box.y, largest_k), z(bodies, 2, box.z, largest_k);
  std::vector<Complex> in_plane(bodies.size()), phase(bodies.size());
  // Each wave stands for its opposite too.
  for (int c = 0; c <= z.most; ++c)
    for (int b = c > 0 ? -y.most : 0; b <= y.most; ++b) {
      for (std::size_t n = 0; n < bodies.size(); ++n) in_plane[n] = y[b][n] * z[c][n];
      for (int a = c > 0 || b > 0 ? -x.most : 1; a <= x.most; ++a) {
        const Real3 k{a * x.unit, b * y.unit, c * z.unit};
        if (dot(k, k) > square(largest_k)) continue;
        Complex sum;
        for (std::size_t n = 0; n < bodies.size(); ++n) {
          phase[n] = x[a][n] * in_plane[n];
          sum = sum + bodies[n].mass * phase[n];
        }
        const double weight = scale * repro::exp(-dot(k, k) / square(2 * alpha)) / dot(k, k);
        field.energy -= 0.5 * weight * (square(sum.re) + square(sum.im));
        for (std::size_t n = 0; n < bodies.size(); ++n)
          field.accelerations[n] += (weight * (phase[n].re * sum.im - phase[n].im * sum.re)) * k;
      }
    }
}

// The uniform mode: the mean potential of a closed box is zero, and that of a tall one 2 pi G Sigma |z|.
void add_means(const Bodies& bodies, const Real3& box, const Real3& period, double alpha, FarField& field) {
  double mass = 0;
  Real3 moment;
  for (const Body& body : bodies) {
    mass += body.mass;
    moment += body.mass * (body.position - bodies[0].position);
  }
  const double scale = pi * G * mass / (box.x * box.y * box.z);
  field.energy += scale * mass / (2 * square(alpha));
  for (int axis = 0; axis < 3; ++axis)
    for (std::size_t n = 0; n < bodies.size() && period[axis] == 0; ++n) {
      const double height = (bodies[n].position[axis] - bodies[0].position[axis]) - moment[axis] / mass;
      field.accelerations[n][axis] -= 4 * scale * height;
      field.energy += scale * bodies[n].mass * (2 * square(height) + square(box[axis]) / 6);
    }
}

Real3 extent_with_mirror_images(const Geometry& geometry) {
  const WallWeights walls = wall_weights(geometry);
  Real3 extent = geometry.upper - geometry.lower;
  for (int axis = 0; axis < 3; ++axis)
    if (walls.mirrors(axis, -1) || walls.mirrors(axis, 1)) extent[axis] *= 2;
  return extent;
}

// That of the waves.
Real3 ewald_box(const Geometry& geometry) {
  const Real3 period = periods_of(geometry);
  Real3 box = extent_with_mirror_images(geometry);
  for (int axis = 0; axis < 3; ++axis)
    if (period[axis] == 0) box[axis] += 2 * std::max({period.x, period.y, period.z});
  return box;
}

FarField field_of_images(const Bodies& bodies, const Geometry& geometry, bool takes_out_near_ones) {
  FarField field{std::vector<Real3>(bodies.size())};
  const double alpha = ewald_alpha(geometry);
  if (alpha == 0 || bodies.empty()) return field;
  if (takes_out_near_ones)
    take_out_near_images(bodies, periods_of(geometry), alpha, field);
  else
    for (const Body& body : bodies) field.energy += own_energy(body, alpha);
  add_waves(bodies, ewald_box(geometry), alpha, field);
  add_means(bodies, ewald_box(geometry), periods_of(geometry), alpha, field);
  return field;
}

}  // namespace

Bodies with_mirror_images(const std::vector<Particle>& sinks, const Geometry& geometry) {
  Bodies bodies;
  for (const Particle& sink : sinks) bodies.push_back({sink.mass, sink.position, sink.velocity, sink.position});
  return with_mirror_images(std::move(bodies), geometry);
}

Bodies with_mirror_images(Bodies bodies, const Geometry& geometry) {
  const WallWeights walls = wall_weights(geometry);
  for (int axis = 0; axis < 3; ++axis) {
    if (!walls.mirrors(axis, -1) && !walls.mirrors(axis, 1)) continue;
    const double plane = walls.mirrors(axis, -1) ? geometry.lower[axis] : geometry.upper[axis];
    for (std::size_t n = 0, count = bodies.size(); n < count; ++n) {
      Body image = bodies[n];
      image.start[axis] = plane - (image.start[axis] - plane);
      image.position[axis] = plane - (image.position[axis] - plane);
      image.velocity[axis] = -image.velocity[axis];
      bodies.push_back(image);
    }
  }
  return bodies;
}

Real3 periods_of(const Geometry& geometry) {
  Real3 period = extent_with_mirror_images(geometry);
  for (int axis = 0; axis < 3; ++axis)
    if (wall_weights(geometry).is_open(axis)) period[axis] = 0;
  return period;
}

double ewald_alpha(const Geometry& geometry) {
  const Real3 box = ewald_box(geometry);
  return wall_weights(geometry).open_axes() > 1 ? 0 : 2 * real_cutoff / std::min({box.x, box.y, box.z});
}

FarField far_field(const Bodies& bodies, const Geometry& geometry) { return field_of_images(bodies, geometry, true); }
FarField wave_field(const Bodies& bodies, const Geometry& geometry) { return field_of_images(bodies, geometry, false); }

}  // namespace bettong::physics
