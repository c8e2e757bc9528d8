// One hydro stage for one cell: the form for a device thread, and for cells redone with first-order fluxes.
#pragma once

#include "gpu/gas/sweep.hpp"

namespace bettong::gpu {

// Synchronises the energies of a new state and returns its block_flag bits.
BETTONG_INLINE int finish_cell(physics::Conserved<double>& u, const GasSettings& gas, bool trusted = true) {
  if (gas.is_isothermal()) return physics::is_valid_isothermal(u) ? 0 : block_flag::invalid;
  const bool resolved = physics::synchronise_energies(u, gas, trusted);
  return (resolved ? 0 : block_flag::unresolved_heat) |
         (physics::is_valid_ideal(u, resolved || !trusted) ? 0 : block_flag::invalid);
}

// Bit `face` of `first_order` asks for first-order fluxes there. Returns block_flag bits.
BETTONG_INLINE int sweep_cell(const Sweep& sweep, int slot, const Int3& cell, double dx, int first_order) {
  namespace flux_slot = physics::flux_slot;
  const GasSettings& gas = sweep.gas;
  const int size = sweep.input.size;
  const double dt_over_dx = sweep.stage.dt / dx;
  const CellValues output = sweep.output(slot, cell);
  double divergence[flux_slot::first_scalar] = {};

  const auto sweep_axis = [&](auto axis_constant) {
    constexpr int axis = decltype(axis_constant)::value;
    const auto face_at = [&](int side) {
      const auto line = [&, side](int n) {
        return sweep.input.near(slot, cell + along(axis, n + side - physics::hydro_reach));
      };
      const auto mark = [&](int n) { return sweep.marks.near(slot, cell + along(axis, n + side - 1))[0]; };
      return physics::Face<decltype(line)>(line, axis, ((first_order >> (2 * axis + side)) & 1) != 0, gas, mark(0),
                                           mark(1));
    };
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
    const auto lower = face_at(0), upper = face_at(1);
    double lower_flux[flux_slot::first_scalar];
    physics::unpack_flux(lower.flux(), axis, [&](int flux, double value) { lower_flux[flux] = value; });
    physics::unpack_flux(upper.flux(), axis, [&](int flux, double value) {
      add_difference(divergence[flux], flux, lower_flux[flux], value);
    });

    sweep.note_flow(slot, axis, cell, &lower.flux().mass, 1);
    if (cell[axis] == size - 1) sweep.note_flow(slot, axis, cell + along(axis, 1), &upper.flux().mass, 1);
    // Scalars may be many, so their divergence gathers in the output.
    for (int n = 0; n < gas.scalars; ++n)
      add_difference(output[field::first_scalar + n], flux_slot::first_scalar + n, lower.flux_of_scalar(n, dt_over_dx),
                     upper.flux_of_scalar(n, dt_over_dx));
  };
  sweep_axis(std::integral_constant<int, 0>{});
  sweep_axis(std::integral_constant<int, 1>{});
  sweep_axis(std::integral_constant<int, 2>{});

  const auto initial = [&](int n) { return sweep.initial(slot, cell)[n]; };
  const auto input = [&](int n) { return sweep.input(slot, cell)[n]; };
  physics::Conserved<double> u = physics::advance_gas(
      initial, input, [&](int flux) { return divergence[flux]; }, dt_over_dx, sweep.stage.is_second, gas);
  const int flags = finish_cell(u, gas, sweep.trusts_total(slot, cell));
  physics::store_conserved(u, output);
  for (int n = field::first_scalar; n < gas.fields(); ++n)
    output[n] = physics::advance_field(initial(n), input(n), output[n], dt_over_dx, sweep.stage.is_second);
  return flags;
}

}  // namespace bettong::gpu
