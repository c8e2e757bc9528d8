// A toy model of cosmic rays: stars emit them, and they diffuse and heat the gas.
#pragma once

#include "core/pmp/interaction.hpp"
#include "core/pmp/kernels.hpp"

struct Emit : bettong::pmp::Interaction {
  static constexpr auto reads = bettong::pmp::Reads::nothing;

  int rays = 0, emitted = 0;  // the places of the field and of the column
  bettong::Table luminosity;
  double dt = 0;

  BETTONG_INLINE double radius() const { return 2; }
  BETTONG_INLINE int components() const { return 1; }
  BETTONG_INLINE bool is_active(const bettong::Particle& star) const { return star.kind == bettong::Kind::star; }

  template <class Stencil, class Add>
  BETTONG_FUNCTION void deposit(const bettong::Particle& star, const Stencil& stencil, Add add) const {
    using bettong::pmp::Piece;
    const auto share = [&](const Piece& piece) { return bettong::pmp::share_inside_sphere(piece.offset, radius()); };
    double volume = 0;
    stencil.for_each([&](const Piece& piece) { volume += share(piece) * piece.volume; });
    const double per_volume = look_up(luminosity, star.mass) * dt / volume;
    stencil.for_each([&](const Piece& piece) { add(piece, 0, share(piece) * per_volume); });
  }

  template <class Stencil, class Tally>
  BETTONG_FUNCTION void update(bettong::Particle& star, const Stencil& /*stencil*/, Tally& /*books*/) const {
    star.columns[emitted] += look_up(luminosity, star.mass) * dt;
  }

  template <class Tally>
  BETTONG_FUNCTION void apply(const bettong::pmp::Cell& cell, bettong::ConstCellValues total, double /*eta*/,
                              Tally& /*books*/) const {
    cell.fields[rays] += total[0];
  }
};

// It conserves on one level. At a coarse-fine boundary the two sides' fluxes differ by the truncation error.
struct Diffuse : bettong::CellKernel {
  static constexpr int reach = 1;

  int rays = 0;
  bettong::Entry heating{};
  double spread = 0;  // the diffusivity times the step, cm^2
  double lost = 0;    // the share that becomes heat in the step

  template <class Near, class Tally>
  BETTONG_FUNCTION void apply(const bettong::Site& cell, Near near, Tally& books) const {
    const auto at = [&](int axis, int side) { return near(bettong::along(axis, side)).fields[rays]; };
    double& energy = cell.fields[rays];
    double curvature = 0;
    for (int axis = 0; axis < 3; ++axis) curvature += (at(axis, -1) + at(axis, 1)) - 2 * energy;
    energy += spread / (cell.dx * cell.dx) * curvature;
    const double heat = lost * energy;
    energy -= heat;
    cell.gas[bettong::field::energy] += heat;
    cell.gas[bettong::field::internal_energy] += heat;
    book(books, heating, 0, {}, heat * cell.volume());
  }
};

struct DiffusionLimit : bettong::StepLimit {
  double diffusivity = 0;

  BETTONG_INLINE double of_cell(const bettong::ConstSite& cell) const { return cell.dx * cell.dx / (8 * diffusivity); }
};
