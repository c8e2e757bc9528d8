#include "tests/random/symmetry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "physics/magnetic/field.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::test {

Real3 Symmetry::direction(Real3 vector) const {
  for (int axis = 0; axis < 3; ++axis) vector[axis] *= mirrors[axis] ? -1 : 1;
  return {vector[axis_from.x], vector[axis_from.y], vector[axis_from.z]};
}

double Symmetry::handedness() const {
  return dot(direction({1, 0, 0}), physics::cross(direction({0, 1, 0}), direction({0, 0, 1})));
}

// Both in the original's root cells.
Real3 Symmetry::place(const Geometry& box, Real3 in_cells) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (shift[axis] != 0) in_cells[axis] = std::fmod(in_cells[axis] + shift[axis], box.cells[axis]);
    if (mirrors[axis]) in_cells[axis] = box.cells[axis] - in_cells[axis];
  }
  return {in_cells[axis_from.x], in_cells[axis_from.y], in_cells[axis_from.z]};
}

Real3 Symmetry::position(const Geometry& box, const Real3& point) const {
  return geometry(box).lower + (length * box.dx) * place(box, box.in_cells(0, point));
}

Geometry Symmetry::geometry(const Geometry& box) const {
  Geometry image = box;
  image.dx *= halves_cells ? 0.5 * length : length;
  for (int axis = 0; axis < 3; ++axis) {
    const int from = axis_from[axis];
    image.cells[axis] = box.cells[from] * (halves_cells ? 2 : 1);
    if (from == box.field_axis) image.field_axis = axis;
    image.lower[axis] = length * box.lower[from];
    image.upper[axis] = length * box.upper[from];
    image.boundary[axis] = box.face(from, mirrors[from] ? 1 : -1);
    image.upper_boundary[axis] = box.face(from, mirrors[from] ? -1 : 1);
  }
  return image;
}

Particle Symmetry::particle(const Geometry& box, Particle p) const {
  p.position = position(box, p.position);
  p.velocity = (length / time) * direction(p.velocity);
  p.spin = (handedness() * length * square(length / time) * length * (length / time)) * direction(p.spin);
  for (double* mass : {&p.mass, &p.birth_mass}) *mass *= length * square(length / time);
  return p;
}

DrawnCase Symmetry::of(const DrawnCase& drawn) const {
  const Geometry box = drawn.settings.mesh.geometry;
  const double speed = length / time, density = 1 / square(time);
  DrawnCase image = drawn;
  Settings& settings = image.settings;
  settings.mesh.geometry = geometry(box);
  if (halves_cells) settings.mesh.regions.clear();
  for (RefinedRegion& region : settings.mesh.regions) {
    const Real3 a = position(box, region.lower), b = position(box, region.upper);
    for (int axis = 0; axis < 3; ++axis)
      std::tie(region.lower[axis], region.upper[axis]) = std::minmax(a[axis], b[axis]);
  }
  GasSettings& gas = settings.gas;
  gas.sound_speed *= speed;
  gas.density_floor *= density;
  gas.critical_density *= density;
  gas.pressure_floor *= density * square(speed);
  gas.temperature_floor *= square(speed);
  if (gas.temperature_ceiling < never) gas.temperature_ceiling *= square(speed);
  if (settings.gravity.from > 0) settings.gravity.from *= time;
  ExternalPotential& field = settings.gravity.external;
  field = {field.shape,
           position(box, field.centre),
           (speed / time) * direction(field.acceleration),
           field.mass * length * square(speed),
           field.radius * length,
           field.velocity * speed,
           field.surface_density * density * length,
           field.halo_density * density,
           axis_from.x == field.axis ? 0 : (axis_from.y == field.axis ? 1 : 2)};
  for (Particle& p : image.particles) p = particle(box, p);
  const auto source = [*this, box](const Real3& in_image) {
    Real3 from;
    for (int axis = 0; axis < 3; ++axis) from[axis_from[axis]] = in_image[axis] * (halves_cells ? 0.5 : 1);
    for (int axis = 0; axis < 3; ++axis) {
      if (mirrors[axis]) from[axis] = box.cells[axis] - from[axis];
      from[axis] = std::fmod(from[axis] + (box.cells[axis] - shift[axis]), box.cells[axis]);
    }
    return from;
  };
  image.gas = [*this, source, speed, density, original = drawn.gas](const Real3& in_image) {
    const problems::GasPoint point = original(source(in_image));
    return problems::GasPoint{density * point.density, speed * direction(point.velocity),
                              density * square(speed) * point.pressure, point.dye};
  };
  // The field is mirrored as a velocity is, which differs only by its sign from the way of an axial vector.
  settings.initial_field = (speed / time) * direction(settings.initial_field);
  if (settings.sink.alfven_ceiling < never) settings.sink.alfven_ceiling *= speed;
  if (drawn.vector_potential)
    image.vector_potential = [*this, source, speed, original = drawn.vector_potential](const Real3& in_image) {
      return (handedness() * square(speed)) * direction(original(source(in_image)));
    };
  return image;
}

std::pair<double, std::string> Symmetry::mismatch(const DrawnCase& drawn, const Outcome& original,
                                                  const Outcome& image) const {
  const Geometry& box = drawn.settings.mesh.geometry;
  const GasSettings& gas = drawn.settings.gas;
  const double speed = length / time;
  if (original.last.size() != image.last.size() || original.particles.size() != image.particles.size())
    return {never, "the numbers of cells or particles differ"};
  std::pair<double, std::string> worst{std::abs(image.progress.time / (time * original.progress.time) - 1), "the time"};
  const auto note = [&](double difference, const auto& where) {
    if (!(difference <= worst.first)) worst = {difference, where()};
  };
  const auto size = [](const Real3& v) { return std::sqrt(dot(v, v)); };
  for (const auto& [key, values] : original.last) {
    const double per_root = 1 << key[0];
    const Real3 at = per_root * place(box, Real3{key[1] + 0.5, key[2] + 0.5, key[3] + 0.5} / per_root);
    const auto twin = image.last.find(
        {key[0] - (halves_cells ? 1 : 0), static_cast<int>(at.x), static_cast<int>(at.y), static_cast<int>(at.z)});
    if (twin == image.last.end()) return {never, "the meshes differ"};
    const ConstCellValues a{values.data()}, b{twin->second.data()};
    const auto check = [&, key = key](const char* what, double difference) {
      note(std::abs(difference),
           [&] { return fmt::format("{} of cell {} (density {:.3g})", what, fmt::join(key, " "), a[0]); });
    };
    const auto velocity = [](ConstCellValues cell) { return cell.vector(field::momentum) / cell[field::density]; };
    const auto per_mass = [](ConstCellValues cell, int n) { return cell[n] / cell[field::density]; };
    const double heat = per_mass(a, field::internal_energy),
                 alfven = std::sqrt(2 * physics::magnetic_energy(a, gas) / a[field::density]),
                 scale = size(velocity(a)) + std::sqrt(heat) + gas.sound_speed + alfven;
    check("density", b[field::density] * square(time) / a[field::density] - 1);
    check("velocity", size(velocity(b) / speed - direction(velocity(a))) / scale);
    // Heat that comes from the total energy has its round-off.
    check("heat", (per_mass(b, field::internal_energy) / square(speed) - heat) / (heat + 1e-3 * square(scale)));
    if (gas.is_magnetic)
      check("field", size((time / speed) * physics::centred_field(b, gas) - direction(physics::centred_field(a, gas))) /
                         (scale * std::sqrt(a[field::density])));
    if (gas.scalars > 0) check("dye", per_mass(b, field::first_scalar) - per_mass(a, field::first_scalar));
  }
  // Sinks that form are numbered along the curve, so a particle's twin is the one nearest to it.
  for (const auto& [id, p] : original.particles) {
    const Particle expected = particle(box, p);
    double nearest = never;
    for (const auto& [other_id, other] : image.particles)
      nearest =
          std::min(nearest, size(other.position - expected.position) / (length * box.dx) +
                                std::abs(other.mass / expected.mass - 1) +
                                size(other.velocity - expected.velocity) / size(expected.velocity) +
                                size(other.spin - expected.spin) /
                                    (size(expected.spin) + expected.mass * size(expected.velocity) * length * box.dx));
    note(nearest, [id = id] { return fmt::format("particle {}", id); });
  }
  return worst;
}

}  // namespace bettong::test
