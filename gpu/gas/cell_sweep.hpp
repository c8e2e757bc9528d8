// One hydro stage for one cell: from the fluxes that a device has stored, or anew for cells redone at first order.
#pragma once

#include "gpu/gas/sweep.hpp"

namespace bettong::gpu {

// Synchronises the energies of a new state and returns its block_flag bits.
BETTONG_INLINE int finish_cell(physics::Conserved<double>& u, const GasSettings& gas, double cell_mark,
                               double dt_over_dx) {
  const int flags = (u.density < gas.density_floor ? block_flag::below_floor : 0) |
                    (physics::runs_away(u, dt_over_dx) ? block_flag::invalid : 0);
  if (gas.is_isothermal()) return flags | (physics::is_valid_isothermal(u) ? 0 : block_flag::invalid);
  const bool trusted = physics::trusts_total_energy(u, cell_mark);
  const bool resolved = physics::synchronise_energies(u, gas, trusted);
  return flags | (physics::is_valid_ideal(u, resolved || !trusted) ? 0 : block_flag::invalid);
}

// The lower face of a cell, which may lie just above the block.
template <int Axis>
BETTONG_INLINE auto face_below(const Sweep& sweep, int slot, const Int3& cell, double dx, const BlockField& troubled) {
  const auto line = [&sweep, slot, cell](int n) {
    return sweep.input.near(slot, cell + along(Axis, n - physics::hydro_reach));
  };
  return physics::Face<decltype(line)>(line, Axis, sweep.gas, sweep.face_setting(slot, Axis, cell, troubled, dx));
}

// Gives the same as the physics::Face whose list of fluxes it reads.
class StoredFace {
 public:
  BETTONG_INLINE StoredFace(ConstCellValues list, int axis) : list_(list) {
    const auto of_field = [&](int n) { return list[physics::flux_slot::first_field + n]; };
    const auto momentum = [&](int turn) { return of_field(field::momentum + (axis + turn) % 3); };
    flux_ = {of_field(field::density),
             momentum(0),
             momentum(1),
             momentum(2),
             of_field(field::energy),
             of_field(field::internal_energy),
             list[physics::flux_slot::velocity]};
  }

  BETTONG_INLINE const physics::Flux<double>& flux() const { return flux_; }
  BETTONG_INLINE auto scalar_fluxes(double /*dt_over_dx*/) const {
    return [list = list_](int scalar) { return list[physics::flux_slot::first_scalar + scalar]; };
  }

 private:
  ConstCellValues list_;
  physics::Flux<double> flux_{};
};

// face_at(axis as a constant, side) gives one of the cell's faces. Returns block_flag bits.
template <class FaceAt>
BETTONG_INLINE int update_cell(const Sweep& sweep, int slot, const Int3& cell, double dx, FaceAt face_at) {
  namespace flux_slot = physics::flux_slot;
  const GasSettings& gas = sweep.gas;
  const int size = sweep.input.size;
  const double dt_over_dx = sweep.stage.dt / dx;
  const CellValues output = sweep.output(slot, cell);
  double divergence[flux_slot::first_scalar] = {};

  const auto sweep_axis = [&](auto axis_constant) {
    constexpr int axis = decltype(axis_constant)::value;
    const auto record = [&](int side, int flux, double value) {
      if (cell[axis] != side * (size - 1)) return;
      const std::int64_t offset = sweep.flux_offsets[faces * slot + 2 * axis + side];
      if (offset != not_recorded)
        face_region(offset, size, physics::flux_count(gas)).at(sweep.recorded_fluxes, on_face(cell, axis))[flux] =
            value;
    };
    const auto add_difference = [&](double& sum, int flux, double lower, double upper) {
      sum = axis == 0 ? upper - lower : sum + (upper - lower);
      record(0, flux, lower);
      record(1, flux, upper);
    };
    const auto lower = face_at(axis_constant, 0), upper = face_at(axis_constant, 1);
    double lower_flux[flux_slot::first_scalar];
    physics::unpack_flux(lower.flux(), axis, [&](int flux, double value) { lower_flux[flux] = value; });
    physics::unpack_flux(upper.flux(), axis, [&](int flux, double value) {
      add_difference(divergence[flux], flux, lower_flux[flux], value);
    });

    sweep.note_flow(slot, axis, cell, &lower.flux().mass, 1);
    if (cell[axis] == size - 1) sweep.note_flow(slot, axis, cell + along(axis, 1), &upper.flux().mass, 1);
    if (gas.scalars == 0) return;
    // Scalars may be many, so their divergence gathers in the output.
    const auto below = lower.scalar_fluxes(dt_over_dx), above = upper.scalar_fluxes(dt_over_dx);
    for (int n = 0; n < gas.scalars; ++n)
      add_difference(output[field::first_scalar + n], flux_slot::first_scalar + n, below(n), above(n));
  };
  sweep_axis(std::integral_constant<int, 0>{});
  sweep_axis(std::integral_constant<int, 1>{});
  sweep_axis(std::integral_constant<int, 2>{});

  const auto initial = [&](int n) { return sweep.initial(slot, cell)[n]; };
  const auto input = [&](int n) { return sweep.input(slot, cell)[n]; };
  physics::Conserved<double> u = physics::advance_gas(
      initial, input, [&](int flux) { return divergence[flux]; }, dt_over_dx, sweep.stage, gas);
  const int flags = gas.is_magnetic || sweep.awaits_correction(slot, cell)
                        ? 0
                        : finish_cell(u, gas, sweep.marks(slot, cell)[0], dt_over_dx);
  physics::store_conserved(u, output);
  for (int n = field::first_scalar; n < gas.fields(); ++n)
    output[n] = physics::advance_field(initial(n), input(n), output[n], dt_over_dx, sweep.stage);
  return flags;
}

BETTONG_INLINE int sweep_cell(const Sweep& sweep, int slot, const Int3& cell, double dx, const BlockField& troubled) {
  return update_cell(sweep, slot, cell, dx, [&](auto constant, int side) {
    constexpr int axis = decltype(constant)::value;
    return face_below<axis>(sweep, slot, cell + along(axis, side), dx, troubled);
  });
}

}  // namespace bettong::gpu
