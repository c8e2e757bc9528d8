// The kernels that a subject can run on cells, and the tables that any kernel can read. Those of particles are in
// core/pmp/interaction.hpp. A kernel is copied to the device by value, and so holds no pointer.
#pragma once

#include "core/curve.hpp"
#include "core/state.hpp"

namespace bettong {

struct Table {
  int place = 0;  // in Declarations::tables
};

struct Kernel {
  BETTONG_INLINE double look_up(Table table, double x) const { return engine_tables[table.place](x); }

  const CurveView* engine_tables = nullptr;  // each engine sets it in its own copy
};

template <class K>
K with_tables(K kernel, const CurveView* tables) {
  if constexpr (std::is_base_of_v<Kernel, K>) kernel.engine_tables = tables;
  return kernel;
}

// A leaf cell.
template <class T>
struct SiteOf {
  Strided<T> gas, fields;  // the declared ones
  int level = 0;
  Int3 index;    // global
  Real3 centre;  // cm
  double dx = 0;
  Strided<T> transient{};

  BETTONG_INLINE double volume() const { return dx * dx * dx; }
};

using Site = SiteOf<double>;
using ConstSite = SiteOf<const double>;

// A cell or ghost cell on the level of a site, as it was before a kernel with a reach ran. Its energy is the conserved
// total.
struct Neighbour {
  ConstCellValues gas, fields;
};

constexpr int max_reach = 3;  // cells

// Changes each leaf cell. Required:
//   template <class Near, class Tally> void apply(const Site& cell, Near near, Tally& books) const
// near(step) gives the Neighbour up to `reach` cells away along one axis.
struct CellKernel : Kernel {
  static constexpr int reach = 0;
  static constexpr bool reads_gas_nearby = false;       // otherwise a Neighbour has only the declared fields
  static constexpr bool sees_conserved_energy = false;  // as for an interaction
};

// The longest time step that each cell or each particle allows. It hides one of the two functions, or both.
struct StepLimit : Kernel {
  BETTONG_INLINE double of_cell(const ConstSite& /*cell*/) const { return never; }
  BETTONG_INLINE double of_particle(const Particle& /*particle*/, const ConstSite& /*host*/) const { return never; }

  double* least = nullptr;  // on the host; the engine leaves the least of all ranks there
};

template <class K>
constexpr bool limits_cells = !std::is_same_v<decltype(&K::of_cell), decltype(&StepLimit::of_cell)>;
template <class K>
constexpr bool limits_particles = !std::is_same_v<decltype(&K::of_particle), decltype(&StepLimit::of_particle)>;

// A limit that is not a number above zero allows no step.
BETTONG_INLINE double valid_limit(double dt) { return dt > 0 ? minimum(dt, never) : 0; }

// Runs change() while the gas shows the energy that K sees, and adds any change of that to the conserved total.
template <class K, class Change>
BETTONG_INLINE void with_energy_for(CellValues gas, Change change) {
  if (K::sees_conserved_energy) return change();
  const double conserved = gas[field::energy], shown = gas[field::energy] = physical_energy(gas);
  change();
  if (shown != conserved) gas[field::energy] = conserved + (gas[field::energy] - shown);
}

}  // namespace bettong
