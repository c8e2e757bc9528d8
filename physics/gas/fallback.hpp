// Which cells a hydro stage has failed in, and how their faces are redone.
//
// A cell whose concentrations have left the range of its neighbours first takes first-order fluxes of the scalars
// alone. These mix, and make no new extreme, unless the cell gives away more mass than it holds. If that happens, or
// the gas is not valid, all its fluxes become first order. After that the step is halved.
#pragma once

#include "physics/gas/gas.hpp"

namespace bettong::physics {

// A ghost cell holds the mean of eight such values, or one with a slope. Neither brings the first near the second.
namespace trouble {
constexpr double none = 0, of_scalars = 0x1p-20, of_gas = 1;
}

// These two take the larger trouble of a face's two cells.
template <class Real>
BETTONG_INLINE auto has_first_order_scalars(const Real& face_trouble) {
  return face_trouble > trouble::none;
}

template <class Real>
BETTONG_INLINE auto has_first_order_gas(const Real& face_trouble) {
  return face_trouble > 0x1p-10;
}

// A stage that all but empties a cell leaves it the momentum of round-off and slopes, and so any speed. The next stage
// would spread that to dense neighbours. No true flow crosses this many cells in a step, summed over the axes.
constexpr double runaway_cells = 8;

template <class Real>
BETTONG_INLINE auto runs_away(const Conserved<Real>& u, double dt_over_dx) {
  const Real flow = (magnitude(u.momentum.x) + magnitude(u.momentum.y)) + magnitude(u.momentum.z);
  return u.density > 0 && (dt_over_dx / runaway_cells) * flow > u.density;
}

// Of a cell that has failed.
BETTONG_INLINE double raised_trouble(double before, bool is_gas_valid) {
  return is_gas_valid && before == trouble::none ? trouble::of_scalars : trouble::of_gas;
}

template <class Real>
struct ConcentrationRange {
  BETTONG_INLINE void include(const Real& concentration) {
    least = minimum(concentration, least);
    most = maximum(concentration, most);
  }

  Real least, most;
};

// Lower x first.
BETTONG_INLINE Int3 step_across(int face) { return along(face / 2, 2 * (face % 2) - 1); }

// Whether a stage's result has a concentration beyond all that it was made from, by more than round-off. near(step, n)
// is a field of the stage's input, and initial(n) and result(n) are of the cell. widen(n, range) may add to the range,
// and `rounded` to the density whose round-off counts.
template <class Real, class Near, class Initial, class Result, class Widen>
BETTONG_INLINE auto leaves_range(Near near, Initial initial, Result result, Widen widen, const Real& rounded,
                                 const GasSettings& gas) {
  constexpr double round_off = 0x1p-48, underflow = 1e-100;
  const Real density = result(field::density), before = near(Int3{}, field::density), first = initial(field::density);
  const Real per_before = 1 / before, per_first = 1 / first;
  Real per_beside[6];
  for (int face = 0; face < 6; ++face) per_beside[face] = 1 / near(step_across(face), field::density);
  const Real slack = round_off * ((density + before) + (first + rounded));
  Real worst(0);
  for (int n = field::first_scalar; n < gas.fields(); ++n) {
    const Real own = near(Int3{}, n) * per_before;
    ConcentrationRange<Real> range{own, own};
    range.include(initial(n) * per_first);
    for (int face = 0; face < 6; ++face) range.include(near(step_across(face), n) * per_beside[face]);
    widen(n, range);
    const Real beyond = maximum(result(n) - range.most * density, range.least * density - result(n));
    worst = maximum(beyond - slack * (maximum(range.most, -range.least) + underflow), worst);
  }
  return worst > 0;
}

// The same for one cell. Across a face with is_finer(face), its ghost cell is a mean that hides what comes in:
// inflow(face, n) is the mean flux of field n over those fine faces whose gas enters.
template <class Near, class IsFiner, class Inflow>
BETTONG_INLINE bool cell_leaves_range(Near near, ConstCellValues initial, ConstCellValues result, IsFiner is_finer,
                                      Inflow inflow, const GasSettings& gas) {
  if (gas.scalars == 0) return false;
  double refluxed = 0;
  for (int face = 0; face < 6; ++face) refluxed += is_finer(face) ? near(step_across(face))[field::density] : 0;
  const auto widen = [&](int n, ConcentrationRange<double>& range) {
    for (int face = 0; face < 6 && refluxed > 0; ++face)
      if (is_finer(face) && inflow(face, field::density) != 0)
        range.include(inflow(face, n) / inflow(face, field::density));
  };
  return leaves_range<double>([&](const Int3& step, int n) { return near(step)[n]; }, [&](int n) { return initial[n]; },
                              [&](int n) { return result[n]; }, widen, refluxed, gas);
}

}  // namespace bettong::physics
