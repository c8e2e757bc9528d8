// Supernova feedback as an interaction (He et al., section 3.2.1). docs/departures.md says where and why the
// default deposition function differs from the printed one, and docs/quokka.md how Quokka's does.
#pragma once

#include "core/pmp/interaction.hpp"
#include "core/pmp/mirrored.hpp"
#include "core/repro/portable_math.hpp"
#include "physics/gas/scalars.hpp"
#include "physics/stars/ejecta.hpp"
#include "physics/stars/supernova_kernel.hpp"
#include "physics/stars/supernova_limiter.hpp"

namespace bettong::physics {

enum class Regime { ejecta, sedov_taylor, momentum_conserving };

// M_sf, g (Kim & Ostriker 2015). n_H is in cm^-3.
BETTONG_FUNCTION double shell_formation_mass(double n_H) { return 1679 * constants::Msun * repro::pow(n_H, -0.26); }

// P_snr, g cm/s.
BETTONG_FUNCTION double terminal_momentum(double n_H) {
  return 2.8e5 * constants::Msun * constants::km * repro::pow(n_H, -0.17);
}

BETTONG_FUNCTION Regime regime_of(double remnant_mass, double n_H) {
  const double R_M = remnant_mass / shell_formation_mass(n_H);
  return R_M > 1 ? Regime::momentum_conserving : (R_M > 0.027 ? Regime::sedov_taylor : Regime::ejecta);
}

// n_H, cm^-3, from M_snr and V_snr. Quokka leaves out the ejecta, and has 1.3971 m_u per hydrogen nucleus.
BETTONG_INLINE double ambient_n_H(double remnant_mass, double remnant_volume, double M_ej,
                                  const SupernovaSettings& settings) {
  return settings.deposit == SupernovaDeposit::quokka
             ? (remnant_mass - M_ej) / (1.3971 * 1.6605390666e-24 * remnant_volume)
             : remnant_mass / (constants::mass_per_H * remnant_volume);
}

// |p_radial|, g cm/s, from M_snr and V_snr.
BETTONG_FUNCTION double radial_momentum(double remnant_mass, double remnant_volume, const SupernovaSettings& settings,
                                        double M_ej = 0) {
  if (settings.scheme == SupernovaScheme::thermal) return 0;
  const double n_H = ambient_n_H(remnant_mass, remnant_volume, M_ej, settings);
  const Regime regime = regime_of(remnant_mass, n_H);
  if (regime == Regime::momentum_conserving) return terminal_momentum(n_H);
  const double resolved_share = settings.resolved == ResolvedInjection::kinetic ? 1 : 0;
  if (settings.sedov_momentum == SedovMomentum::terminal)
    return (regime == Regime::sedov_taylor ? 0.529 : square_root(2 * resolved_share)) *
           square_root(remnant_mass / shell_formation_mass(n_H)) * terminal_momentum(n_H);
  const double kinetic_share = regime == Regime::sedov_taylor ? 0.28 : resolved_share;
  const double moved_mass = settings.sedov_momentum == SedovMomentum::ejecta ? M_ej : remnant_mass;
  return square_root(2 * moved_mass * kinetic_share * settings.energy);
}

BETTONG_INLINE bool will_explode(const Particle& p) { return p.kind == Kind::star && p.explodes_at != never; }

// The latest end of a step that begins at `time`. A star may be late by the time in which its remnant would cross 0.3
// cells, at sqrt(2 E_sn / M_snr), so that many stars do not cut the steps without end. `density` is of its host cell.
BETTONG_FUNCTION double explosion_deadline(const Particle& star, double density, double dx, double time,
                                           const SupernovaSettings& settings, const CurveView& ejecta_table) {
  const double radius = settings.kernel_radius * dx, volume = (4 * constants::pi / 3) * radius * square(radius);
  const double M_snr = density * volume + ejecta_mass(star, settings, ejecta_table);
  return maximum(star.explodes_at, time + 0.3 * dx * square_root(M_snr / (2 * settings.energy)));
}

class Supernova : public pmp::Interaction {
 public:
  static constexpr bool sees_conserved_energy = true;
  static constexpr bool needs_crowding = true;
  // The component after the conserved ones: E_sn of the MC regime, whose work the terminal momentum holds already.
  static constexpr int unresolved_heat = column::conserved;

  // Acts on the stars that are due by `time`.
  Supernova(const SupernovaSettings& settings, const CurveView& ejecta_table, double time,
            ScalarSet mass_fractions = {}, const pmp::Planes& planes = {})
      : settings_(settings),
        ejecta_table_(ejecta_table),
        time_(time),
        mass_fractions_(mass_fractions),
        planes_(planes) {}

  BETTONG_INLINE double radius() const { return settings_.kernel_radius; }
  BETTONG_INLINE int components() const { return unresolved_heat + 1; }
  BETTONG_INLINE bool is_active(const Particle& p) const {
    return (p.kind == Kind::star || p.kind == Kind::sink) && p.explodes_at <= time_;
  }
  BETTONG_INLINE double crowding(const pmp::Piece& piece) const { return omega(piece); }

  template <class Stencil>
  BETTONG_INLINE pmp::Mirrored<Stencil> whole_stencil(const Stencil& stencil) const {
    return {stencil, planes_, radius() + 0.5};
  }

  template <class Stencil, class Add>
  BETTONG_FUNCTION void deposit(const Particle& star, const Stencil& stencil, Add add) const {
    for_each_change(star, whole_stencil(stencil), [&](const pmp::Piece& piece, const Blast& change, double radiated) {
      add(piece, field::density, change.density);
      for (int axis = 0; axis < 3; ++axis)
        add(piece, field::momentum + axis, piece.signs[axis] * change.momentum[axis]);
      add(piece, field::energy, change.energy);
      if (radiated > 0) add(piece, int{unresolved_heat}, radiated);
    });
  }

  BETTONG_FUNCTION double limit(const pmp::Cell& cell, ConstCellValues total) const {
    const Conserved<double> u = load_conserved(cell.gas);
    return is_dragged(u, blast(total)) ? 0 : momentum_share(u, blast(total));
  }

  // The printed deposits do not add up to what the star loses and E_sn, so the ledger takes their sum.
  template <class Stencil, class Tally>
  BETTONG_FUNCTION void update(Particle& star, const Stencil& stencil, Tally& books) const {
    const double M_ej = ejecta_mass(star, settings_, ejecta_table_), left = mass_left(star, M_ej, settings_);
    Blast made{0, {}, settings_.energy};
    if (!conserves()) {
      const double lost = star.mass - left;
      made = {-lost, -lost * star.velocity, -0.5 * lost * dot(star.velocity, star.velocity)};
    }
    if (!conserves() || whole_stencil(stencil).meets_plane()) {
      Real3 push;
      for_each_change(star, whole_stencil(stencil),
                      [&](const pmp::Piece& piece, const Blast& change, double /*radiated*/) {
                        push += piece.volume * (piece.turned(change.momentum) - change.momentum);
                        if (conserves()) return;
                        made.density += piece.volume * change.density;
                        made.momentum += piece.volume * change.momentum;
                        made.energy += piece.volume * change.energy;
                      });
      pmp::book_boundary_push(books, push);
    }
    star.mass = left;
    if (star.kind == Kind::sink)
      star.explodes_at = never;
    else
      star.kind = Kind::remnant;
    book(books, Entry::supernova_energy, made.density, made.momentum, made.energy);
  }

  template <class Tally>
  BETTONG_FUNCTION void apply(const pmp::Cell& cell, ConstCellValues total, double lambda, Tally& books) const {
    Conserved<double> u = load_conserved(cell.gas);
    const double floor = heat_floor(u, blast(total)), metals = settings_.metal_share * total[field::density];
    // But for their metals, the ejecta have the mass fractions of the cell.
    grow_mass_fractions(cell.gas, total[field::density] / u.density,
                        mass_fractions_.has(settings_.metal_scalar) ? metals : 0, mass_fractions_);
    if (is_dragged(u, blast(total)))
      drag_ejecta(u, blast(total), cell.volume(), books);
    else
      add_blast(u, blast(total), lambda, cell.volume(), books);
    radiate(u, total[unresolved_heat], floor, cell.volume(), books);
    store_conserved(u, cell.gas);
    if (settings_.metal_share > 0) cell.gas[field::first_scalar + settings_.metal_scalar] += metals;
  }

  BETTONG_INLINE double rounding_moved(const pmp::Cell& /*cell*/, ConstCellValues added, double /*eta*/,
                                       int which) const {
    return added[which];
  }

 private:
  struct Remnant {
    double volume;         // V_snr
    Real3 v_com;           // of the ejecta and the smoothed gas
    Real3 mean_direction;  // subtracted, so that the kicks add up to nothing
    double kick;           // |p_radial| over the norm of the directions
    bool radiates;
  };

  BETTONG_INLINE static Blast blast(ConstCellValues total) {
    return {total[field::density], total.vector(field::momentum), total[field::energy]};
  }

  BETTONG_INLINE double omega(const pmp::Piece& piece) const { return supernova_share(piece.offset, settings_); }
  BETTONG_INLINE bool conserves() const { return settings_.deposit == SupernovaDeposit::conservative; }
  BETTONG_INLINE bool smooths() const {
    return settings_.smooth_velocity && settings_.scheme != SupernovaScheme::thermal;
  }

  BETTONG_INLINE bool is_dragged(const Conserved<double>& u, const Blast& total) const {
    return settings_.deposit == SupernovaDeposit::quokka && settings_.scheme != SupernovaScheme::thermal &&
           cannot_pay_for_drag(u, total);
  }

  // w: supernovae that overlap share the smoothing of a cell's velocity. As printed, each counts in full.
  BETTONG_INLINE double smoothing(const pmp::Piece& piece, double share) const {
    return smooths() ? share / (conserves() ? maximum(piece.crowding, 1) : 1) : 0;
  }

  // Calls visit(piece, Delta U, the part of its energy that is radiated at once).
  template <class Stencil, class Visit>
  BETTONG_FUNCTION void for_each_change(const Particle& star, const Stencil& stencil, Visit visit) const {
    const double M_ej = ejecta_mass(star, settings_, ejecta_table_);
    const Remnant remnant = measure(star, M_ej, stencil);
    stencil.for_each([&](const pmp::Piece& piece) {
      const double share = omega(piece);
      if (share == 0) return;
      Conserved<double> u = load_conserved(piece.values);
      u.momentum = piece.turned(u.momentum);
      const double f = share / remnant.volume;
      const Real3 kick = (remnant.kick * f) * (direction(piece) - remnant.mean_direction);
      const double d_rho = f * M_ej, w = conserves() ? smoothing(piece, share) : (smooths() ? 1 : 0);
      const Real3 d_p = d_rho * remnant.v_com + w * (u.density * remnant.v_com - u.momentum) + kick;
      const double work = conserves() ? dot(remnant.v_com, d_p - d_rho * star.velocity)
                                      : dot(smooths() ? remnant.v_com : u.momentum / u.density, kick);
      const double d_E = f * settings_.energy + 0.5 * d_rho * dot(star.velocity, star.velocity) + work;
      visit(piece, Blast{d_rho, d_p, d_E}, remnant.radiates ? f * settings_.energy : 0);
    });
  }

  // A cell centred on the star has none. The margin keeps round-off in the position from choosing one.
  BETTONG_INLINE static Real3 direction(const pmp::Piece& piece) {
    const double distance = square_root(dot(piece.offset, piece.offset));
    return distance > 1e-6 ? piece.offset / distance : Real3{};
  }

  template <class Stencil>
  BETTONG_FUNCTION Remnant measure(const Particle& star, double M_ej, const Stencil& stencil) const {
    double volume = 0, gas_mass = 0, smoothed_mass = 0, directed_volume = 0;
    Real3 smoothed_momentum, directions;
    stencil.for_each([&](const pmp::Piece& piece) {
      const double share = omega(piece);
      if (share == 0) return;
      const double covered = share * piece.volume;
      const double smoothed = smoothing(piece, share) * piece.volume;
      const Real3 rhat = direction(piece);
      volume += covered;
      gas_mass += covered * piece.values[field::density];
      smoothed_mass += smoothed * piece.values[field::density];
      smoothed_momentum += smoothed * piece.turned(piece.values.vector(field::momentum));
      directions += covered * rhat;
      directed_volume += covered * dot(rhat, rhat);
    });
    const double moved_mass = smoothed_mass + M_ej;
    const Real3 v_com = moved_mass > 0 ? (smoothed_momentum + M_ej * star.velocity) / moved_mass : star.velocity;
    const Real3 mean = conserves() ? directions / volume : Real3{};
    const double norm = conserves() ? directed_volume / volume - dot(mean, mean) : 1;
    const double M_snr = gas_mass + M_ej;
    const bool radiates = settings_.scheme == SupernovaScheme::regimes &&
                          settings_.unresolved_heat == UnresolvedHeat::radiated &&
                          regime_of(M_snr, ambient_n_H(M_snr, volume, M_ej, settings_)) == Regime::momentum_conserving;
    return {volume, v_com, mean, radial_momentum(M_snr, volume, settings_, M_ej) / norm, radiates};
  }

  SupernovaSettings settings_;
  CurveView ejecta_table_;
  double time_;
  ScalarSet mass_fractions_;
  pmp::Planes planes_;
};

}  // namespace bettong::physics
