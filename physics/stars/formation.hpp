// Which cells form stars, and what they give up (He et al., section 3.2.2).
#pragma once

#include "core/books.hpp"
#include "core/repro/random.hpp"
#include "physics/sinks/truelove.hpp"

namespace bettong::physics {

BETTONG_INLINE double free_fall_time(double density) {
  return square_root(3 * constants::pi / (32 * constants::G * density));
}

// P, the chance that a cell above the threshold forms stars in a step.
BETTONG_INLINE double formation_probability(double density, double dt, const StarFormationSettings& settings) {
  return minimum(settings.efficiency / settings.converted_share * dt / free_fall_time(density), 1);
}

class StarFormation {
 public:
  StarFormation(const Settings& settings, std::int64_t step, double dt)
      : geometry_(settings.mesh.geometry),
        gas_(settings.gas),
        settings_(settings.star_formation),
        seed_(settings.seed),
        step_(step),
        level_(settings.finest_level()),
        dt_(dt) {}

  // Stars form on this level only.
  BETTONG_INLINE int level() const { return level_; }

  BETTONG_INLINE bool is_eligible(ConstCellValues cell) const {
    return cell[field::density] > truelove_density(cell, geometry_.spacing(level_), settings_.jeans_number, gas_);
  }

  BETTONG_INLINE double draw(const Int3& index) const {
    return repro::RandomStream(seed_, repro::Purpose::star_formation, step_, level_, index).uniform();
  }

  BETTONG_INLINE bool forms_stars(ConstCellValues cell, const Int3& index) const {
    return is_eligible(cell) && draw(index) < formation_probability(cell[field::density], dt_, settings_);
  }

  // Books the gas as gone. The stars are booked when they are drawn, and match it only on average.
  template <class Tally>
  BETTONG_FUNCTION Cradle take_gas(CellValues cell, const Int3& index, Tally& books) const {
    const Conserved<double> u = load_conserved(cell);
    const double volume = settings_.converted_share * geometry_.volume(level_);
    thin_gas(cell, (1 - settings_.converted_share) * u.density, gas_.fields());
    book(books, Entry::star_formation, -volume * u.density, -volume * u.momentum, -volume * u.energy);
    return {index, volume * u.density, u.momentum / u.density};
  }

 private:
  Geometry geometry_;
  GasSettings gas_;
  StarFormationSettings settings_;
  std::uint64_t seed_;
  std::int64_t step_;
  int level_;
  double dt_;
};

}  // namespace bettong::physics
