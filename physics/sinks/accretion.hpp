// Accretion onto sinks as an interaction (He et al., section 3.1.1).
#pragma once

#include "core/pmp/interaction.hpp"
#include "core/pmp/mirrored.hpp"
#include "core/repro/portable_math.hpp"
#include "physics/gas/gas.hpp"
#include "physics/particles/motion.hpp"
#include "physics/sinks/truelove.hpp"

namespace bettong::physics {

constexpr double sink_jeans_number = 0.25;
constexpr double largest_accreted_share = 0.25;      // of a cell's gas, in one step
constexpr double bondi_lambda = 1.1204222675845161;  // e^1.5 / 4

// r_BH.
BETTONG_INLINE double bondi_hoyle_radius(double mass, double speed_squared, double sound_speed) {
  return constants::G * mass / (speed_squared + square(sound_speed));
}

// mdot_BH (Ruffert 1994).
BETTONG_INLINE double bondi_hoyle_rate(double radius, double density, double speed_squared, double sound_speed) {
  return 4 * constants::pi * density * square(radius) * square_root(square(bondi_lambda * sound_speed) + speed_squared);
}

// rho / rho_inf in Bondi's flow at x = r / r_B: the root of v^2 / 2 + ln alpha = 1 / x with x^2 alpha v = lambda.
BETTONG_FUNCTION double bondi_compression(double x) {
  const double sonic = bondi_lambda / (x * x);  // alpha where v = 1
  const bool is_subsonic = x > 0.5;
  double low = is_subsonic ? maximum(sonic, 1) : sonic / (1 + square_root(2 / x)),
         high = is_subsonic ? repro::exp(1 / x) : sonic;
  for (int n = 0; n < 50; ++n) {
    const double alpha = square_root(low * high);
    ((0.5 * square(sonic / alpha) + repro::log(alpha) > 1 / x) == is_subsonic ? high : low) = alpha;
  }
  return low;
}

// f_lim: at most a quarter of the gas goes, unless the Truelove density needs more. Returns the density that stays.
BETTONG_INLINE double density_after_accretion(double density, double requested, double truelove) {
  return minimum(density - minimum(requested, largest_accreted_share * density), truelove);
}

// Whether a cell's centre lies within r_K. The margin keeps round-off from deciding for a cell exactly that far away.
BETTONG_INLINE bool is_in_kernel(const pmp::Piece& piece, double radius) {
  return dot(piece.offset, piece.offset) <= radius * radius + 1e-6;
}

template <class Stencil, class Visit>
BETTONG_INLINE void for_each_in_kernel(const Stencil& stencil, double radius, Visit visit) {
  stencil.for_each([&](const pmp::Piece& piece) {
    if (is_in_kernel(piece, radius)) visit(piece);
  });
}

// Deposits the density that sinks ask for, and 1 for each sink that touches the cell. A cell's scratch value becomes 1
// if any does.
class Accretion : public pmp::Interaction {
 public:
  static constexpr bool sees_conserved_energy = true;
  static constexpr bool needs_eta = true;
  static constexpr pmp::Marks marks = pmp::Marks::mask;

  Accretion(const Settings& settings, double dt)
      : gas_(settings.gas),
        ambient_(settings.sink.ambient_density),
        follows_quokka_(settings.sink.request == AccretionRequest::quokka),
        radius_(settings.sink.kernel_radius),
        dt_(dt),
        alfven_ceiling_(settings.sink.alfven_ceiling),
        planes_(settings.mesh.geometry) {}

  BETTONG_INLINE double radius() const { return radius_; }
  BETTONG_INLINE int components() const { return 2; }
  BETTONG_INLINE bool is_active(const Particle& p) const { return p.kind == Kind::sink; }

  template <class Stencil, class Add>
  BETTONG_FUNCTION void deposit(const Particle& sink, const Stencil& stencil, Add add) const {
    for_each_request(sink, stencil, [&](const pmp::Piece& piece, double density) {
      add(piece, 0, -density);
      add(piece, 1, 1);
    });
  }

  BETTONG_FUNCTION double limit(const pmp::Cell& cell, ConstCellValues total) const {
    const double density = cell.gas[field::density], requested = -total[0];
    const double granted =
        maximum(minimum(requested, largest_accreted_share * density), density - truelove(cell.gas, cell.dx));
    return requested > 0 ? minimum(granted, density - least_left(cell.gas)) / requested : 1;
  }

  template <class Stencil, class Tally>
  BETTONG_FUNCTION void update(Particle& sink, const Stencil& stencil, Tally& books) const {
    double mass = 0, gas_energy = 0;
    Real3 push, twist;  // the momentum and the angular momentum taken, in the sink's frame
    Real3 from_planes;
    for_each_request(sink, stencil, [&](const pmp::Piece& piece, double density) {
      const Conserved<double> u = load_conserved(piece.values);
      const double taken = piece.eta * density * piece.volume;
      mass += taken;
      const Real3 velocity = u.momentum / u.density, momentum = taken * (piece.turned(velocity) - sink.velocity);
      from_planes += taken * (piece.turned(velocity) - velocity);
      push += momentum;
      twist += cross(piece.offset + piece.turned(piece.to_leaf), momentum);
      gas_energy += taken * (u.energy / u.density);
    });
    const double energy_before = kinetic_energy(sink);
    sink.mass += mass;
    sink.velocity += push / sink.mass;
    sink.spin += stencil.dx() * twist;
    sink.accretion_rate = mass / dt_;
    books.add(slot_of(Gauge::mass_to_stars), mass);
    pmp::book_boundary_push(books, from_planes);
    books.add(slot_of(Entry::sink_energy, column::energy), (kinetic_energy(sink) - energy_before) - gas_energy);
  }

  template <class Tally>
  BETTONG_FUNCTION void apply(const pmp::Cell& cell, ConstCellValues total, double /*eta*/, Tally& /*books*/) const {
    const double density = cell.gas[field::density];
    const double left = density_after_accretion(density, -total[0], truelove(cell.gas, cell.dx));
    thin_gas(cell.gas, maximum(left, least_left(cell.gas)), gas_.fields());
    if (cell.scratch != nullptr) *cell.scratch = 1;
  }

  // Sinks take their share of the unrounded requests, and the gas loses the rounded total.
  BETTONG_INLINE double rounding_moved(const pmp::Cell& cell, ConstCellValues added, double eta, int which) const {
    return eta * added[0] * (cell.gas[which] / cell.gas[field::density]);
  }

 private:
  // A sink that ate below the floor would feed on what the floor puts back. The Alfven ceiling is a floor too.
  BETTONG_INLINE double least_left(ConstCellValues cell) const {
    return minimum(cell[field::density],
                   maximum(2 * magnetic_energy(cell, gas_) / alfven_ceiling_ / alfven_ceiling_, gas_.density_floor));
  }

  BETTONG_INLINE double truelove(ConstCellValues cell, double dx) const {
    return truelove_density(cell, dx, sink_jeans_number, gas_);
  }

  // Quokka's kernel has a wider margin.
  BETTONG_INLINE double reach() const { return follows_quokka_ ? radius_ * 1.00005 : radius_; }

  // Calls visit(piece, density) with what this sink asks of each piece.
  template <class Stencil, class Visit>
  BETTONG_FUNCTION void for_each_request(const Particle& sink, const Stencil& cut, Visit visit) const {
    const pmp::Mirrored<Stencil> stencil(cut, planes_, radius_);
    double volume = 0, mass = 0, sound = 0, pressure = 0, magnetic = 0;
    Real3 momentum;
    for_each_in_kernel(stencil, reach(), [&](const pmp::Piece& piece) {
      const double density = piece.values[field::density];
      volume += piece.volume;
      mass += piece.volume * density;
      momentum += piece.volume * (piece.turned(piece.values.vector(field::momentum)) - density * sink.velocity);
      sound +=
          piece.volume * density * square_root(supported_speed_squared(piece.values, follows_quokka_ ? 0 : 2, gas_));
      if (!follows_quokka_) return;
      pressure += piece.volume * density * sound_speed_squared(piece.values, gas_);
      magnetic += piece.volume * magnetic_energy(piece.values, gas_);
    });
    if (follows_quokka_) sound *= square_root(1 + 2 * magnetic / pressure);  // by the kernel's mean beta
    const Real3 v_inf = momentum / mass;
    const double c_inf = sound / mass;
    const double r_BH = bondi_hoyle_radius(sink.mass, dot(v_inf, v_inf), c_inf);
    // The sink has compressed the gas in its kernel (Krumholz, McKee & Klein 2004). The mean of 1 / r there is
    // 3 / (2 r_K).
    const double compression =
        ambient_ == AmbientDensity::bondi ? bondi_compression(radius_ * stencil.dx() / (1.5 * r_BH)) : 1;
    const double mdot = bondi_hoyle_rate(r_BH, mass / (volume * compression), dot(v_inf, v_inf), c_inf);

    const double r_acc = minimum(maximum(r_BH / stencil.dx(), 0.25), 0.5 * radius_);
    const auto weight = [&](const pmp::Piece& piece) {
      return repro::exp(-dot(piece.offset, piece.offset) / square(r_acc));
    };
    double weighted_volume = 0;
    for_each_in_kernel(stencil, reach(),
                       [&](const pmp::Piece& piece) { weighted_volume += weight(piece) * piece.volume; });
    for_each_in_kernel(stencil, reach(), [&](const pmp::Piece& piece) {
      // mdot_Tr dt / V, which Quokka leaves to the limiter.
      const double excess = follows_quokka_ ? 0 : piece.values[field::density] - truelove(piece.values, piece.leaf_dx);
      visit(piece, maximum(mdot * dt_ * (weight(piece) / weighted_volume), excess));
    });
  }

  GasSettings gas_;
  AmbientDensity ambient_;
  bool follows_quokka_;
  double radius_;
  double dt_;
  double alfven_ceiling_;
  pmp::Planes planes_;
};

}  // namespace bettong::physics
