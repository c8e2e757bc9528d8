// Which cells need a finer level, and which still need their own.
#pragma once

#include "core/refinement.hpp"
#include "physics/gas/gas.hpp"
#include "physics/gas/jeans.hpp"

namespace bettong::physics {

// A level stays until its parent would be this far inside every limit, so that blocks do not come and go.
constexpr double coarsening_margin = 0.8;

template <class Mask>
struct CellNeeds {
  Mask refine, keep;
};

// value(step, field) is of the cell and its six neighbours, or of SIMD packs of them.
template <class Real, class Value>
BETTONG_INLINE auto needs_of_cell(Value value, double dx, const RefinementSettings& rules, const GasSettings& gas) {
  const auto density = [&](const Int3& step) { return value(step, field::density); };
  const auto gas_pressure = [&](const Int3& step) {
    return pressure<Real>(density(step), value(step, field::internal_energy), gas);
  };

  // Each measure is 1 at its limit.
  Real by_length(0), by_mass(0);
  if (rules.jeans_cells > 0) by_length = rules.jeans_cells * dx / jeans_length_of<Real>(density({}), gas_pressure({}));
  if (rules.cell_mass > 0) by_mass = density({}) * (dx * dx * dx) / rules.cell_mass;
  for (int axis = 0; axis < 3; ++axis) {
    const auto contrast = [&](auto quantity, double limit) {
      const Real below = quantity(along(axis, -1)), above = quantity(along(axis, 1));
      return magnitude(above - below) / ((above + below) * limit);
    };
    if (rules.density_gradient > 0) by_length = maximum(by_length, contrast(density, rules.density_gradient));
    if (rules.pressure_gradient > 0) by_length = maximum(by_length, contrast(gas_pressure, rules.pressure_gradient));
  }
  return CellNeeds<decltype(by_mass > 1)>{maximum(by_length, by_mass) > 1,
                                          maximum(2 * by_length, 8 * by_mass) > coarsening_margin};
}

// `near(step)` gives the values of the cell and its six neighbours.
template <class Near>
BETTONG_FUNCTION void flag_cell(Near near, const Int3& index, double dx, const RefinementSettings& rules,
                                const GasSettings& gas, LeafFlags& flags) {
  const auto needs = needs_of_cell<double>([&](const Int3& step, int n) { return near(step)[n]; }, dx, rules, gas);
  const Box cell{index, index + all_axes(1)};
  if (needs.refine) flags.refine = hull(flags.refine, cell);
  if (needs.keep) flags.keep = hull(flags.keep, cell);
}

BETTONG_FUNCTION void flag_particle(const Particle& p, const Geometry& geometry, int level,
                                    const RefinementSettings& rules, LeafFlags& flags) {
  bool chosen = ((rules.particle_kinds >> static_cast<int>(p.kind)) & 1) != 0;
  for (int n = 0; n < rules.particle_id_count; ++n) chosen = chosen || p.id == rules.particle_ids[n];
  if (!chosen) return;

  // The radius counts cells of the finer level, and a buffer is added to it.
  const Int3 host = geometry.cell_of(level, p.position);
  const Box cell{host, host + all_axes(1)};
  const int coarse_cells = (rules.particle_radius + 1) / 2;
  flags.refine = hull(flags.refine, cell.grown(coarse_cells));
  flags.keep = hull(flags.keep, cell.grown(2 * coarse_cells));
}

}  // namespace bettong::physics
