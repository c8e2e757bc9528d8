// What one cell asks of the time step.
#pragma once

#include "core/engine.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/magnetic/heat.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

// Its parts in Speeds::signal_rate and Speeds::acceleration_rate.
inline std::pair<double, double> rates_of_cell(const State& state, int level, const Int3& index) {
  const Settings& settings = state.settings;
  const ConstCellValues cell = state.gas[level](index);
  const double dx = state.geometry().spacing(level);
  const physics::Conserved<double> u = physics::load_conserved(cell);
  const double signal = settings.gas.is_magnetic ? physics::magnetised_signal_speed(
                                                       u, physics::magnetic_energy(cell, settings.gas), settings.gas)
                                                 : physics::signal_speed(u, settings.gas);
  const double fall = settings.gravity.acts() ? physics::acceleration_rate(state.acceleration[level](index).vector(0),
                                                                           u.density, dx, settings.gravity)
                                              : 0;
  return {rate_of(physics::step_speed(u, signal), dx), fall};
}

}  // namespace bettong::reference
