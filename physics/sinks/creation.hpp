// The creation of sinks (He et al., section 3.1.2). Each candidate cell sends a massless probe through the five steps,
// which shows it the cells within r_K on any layout. A probe on a maximum becomes a sink.
#pragma once

#include "physics/sinks/accretion.hpp"

namespace bettong::physics {

// `touched` says that the cell lies in the kernel of a sink.
BETTONG_INLINE bool is_sink_candidate(ConstCellValues cell, bool touched, double dx, const GasSettings& gas) {
  return !touched && cell[field::density] > truelove_density(cell, dx, sink_jeans_number, gas);
}

BETTONG_INLINE Particle probe_at(const Real3& position) {
  Particle probe;
  probe.position = position;
  return probe;
}

class SinkCreation : public pmp::Interaction {
 public:
  static constexpr bool sees_conserved_energy = true;

  SinkCreation(const Settings& settings, double time)
      : geometry_(settings.mesh.geometry),
        gas_(settings.gas),
        radius_(settings.sink.kernel_radius),
        time_(time),
        only_bound_(settings.sink.only_bound),
        planes_(settings.mesh.geometry) {}

  BETTONG_INLINE double radius() const { return radius_; }
  BETTONG_INLINE int components() const { return 1; }
  BETTONG_INLINE bool is_active(const Particle& /*probe*/) const { return true; }

  template <class Stencil, class Add>
  BETTONG_FUNCTION void deposit(const Particle& /*probe*/, const Stencil& stencil, Add add) const {
    const pmp::Piece host = host_of(stencil);
    if (forms_sink(host, stencil)) add(host, 0, 1);
  }

  template <class Stencil, class Tally>
  BETTONG_FUNCTION void update(Particle& probe, const Stencil& stencil, Tally& books) const {
    const pmp::Piece host = host_of(stencil);
    if (!forms_sink(host, stencil))
      return books.add(slot_of(Gauge::unresolved_mass), host.values[field::density] * host.volume);
    const Conserved<double> u = load_conserved(host.values);
    probe.kind = Kind::sink;
    probe.mass = probe.birth_mass =
        (u.density - truelove_density(host.values, host.leaf_dx, sink_jeans_number, gas_)) * host.volume;
    probe.velocity = u.momentum / u.density;
    probe.birth_time = time_;
    books.add(slot_of(Gauge::mass_to_stars), probe.mass);
    book(books, Entry::sink_energy, 0, {}, kinetic_energy(probe) - probe.mass * (u.energy / u.density));
  }

  template <class Tally>
  BETTONG_FUNCTION void apply(const pmp::Cell& cell, ConstCellValues /*total*/, double /*eta*/,
                              Tally& /*books*/) const {
    thin_gas(cell.gas, truelove_density(cell.gas, cell.dx, sink_jeans_number, gas_), gas_.fields());
  }

 private:
  template <class Stencil>
  BETTONG_INLINE static pmp::Piece host_of(const Stencil& stencil) {
    pmp::Piece host;
    stencil.for_each([&](const pmp::Piece& piece) {
      if (dot(piece.offset, piece.offset) < 0.25) host = piece;
    });
    return host;
  }

  template <class Stencil>
  BETTONG_INLINE bool forms_sink(const pmp::Piece& host, const Stencil& stencil) const {
    return is_maximum(host, stencil) && (!only_bound_ || collapses(pmp::Mirrored<Stencil>(stencil, planes_, radius_)));
  }

  // Whether the kernel's gas converges on its centre of mass, and is bound by its own gravity (Federrath et al. 2010).
  template <class Stencil>
  BETTONG_FUNCTION bool collapses(const Stencil& stencil) const {
    constexpr double mean_inverse_distance = 1.8823126;  // between two points of a unit cube
    const auto mass_of = [](const pmp::Piece& piece) { return piece.volume * piece.values[field::density]; };
    double mass = 0;
    Real3 momentum;
    for_each_in_kernel(stencil, radius_, [&](const pmp::Piece& piece) {
      mass += mass_of(piece);
      momentum += piece.volume * piece.turned(piece.values.vector(field::momentum));
    });
    double expansion = 0, support = 0, binding = 0;
    for_each_in_kernel(stencil, radius_, [&](const pmp::Piece& piece) {
      const Real3 velocity =
          piece.turned(piece.values.vector(field::momentum)) / piece.values[field::density] - momentum / mass;
      expansion += mass_of(piece) * dot(piece.offset, velocity);
      support +=
          mass_of(piece) * (0.5 * dot(velocity, velocity) + 1.5 * supported_speed_squared(piece.values, 2.0 / 3, gas_));
      for_each_in_kernel(stencil, radius_, [&](const pmp::Piece& other) {
        const double r2 = dot(other.offset - piece.offset, other.offset - piece.offset);
        binding += mass_of(piece) * mass_of(other) * (r2 > 0.5 ? 1 / square_root(r2) : mean_inverse_distance);
      });
    });
    return expansion < 0 && support < 0.5 * constants::G * binding / stencil.dx();
  }

  // Of equal cells, the one with the lowest global (z, y, x) index is the maximum.
  template <class Stencil>
  BETTONG_FUNCTION bool is_maximum(const pmp::Piece& host, const Stencil& stencil) const {
    const double density = host.values[field::density];
    bool is_beaten = false;
    stencil.for_each([&](const pmp::Piece& piece) {
      if (!is_in_kernel(piece, radius_) || piece.values[field::density] < density) return;
      const Int3 d = geometry_.wrapped(stencil.level(), piece.index) - host.index;
      is_beaten = is_beaten || piece.values[field::density] > density || (d.z != 0 ? d.z : (d.y != 0 ? d.y : d.x)) < 0;
    });
    return !is_beaten;
  }

  Geometry geometry_;
  GasSettings gas_;
  double radius_;
  double time_;
  bool only_bound_;
  pmp::Planes planes_;
};

}  // namespace bettong::physics
