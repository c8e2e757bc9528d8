// Runs a kernel of any shape. See core/kernels.hpp.
#pragma once

#include "reference_cpu/engine.hpp"
#include "reference_cpu/five_steps.hpp"

namespace bettong::reference {

template <class K>
void change_cells(State& state, const K& kernel) {
  const Field gas =
      K::reads_gas_nearby ? state.levels.extended(state.gas, gas_rules, state.settings.gas.mass_fractions) : Field();
  const Field fields = K::reach > 0 && state.has_fields()
                           ? state.levels.extended(state.fields, state.settings.declared.rules())
                           : Field();
  state.levels.for_each_leaf([&](int level, const Int3& index) {
    const auto near = [&](const Int3& step) {
      const auto of = [&](const Field& values) {
        return values.empty() ? ConstCellValues{} : values[level](index + step);
      };
      return Neighbour{of(gas), of(fields)};
    };
    const Site cell = state.site<double>(level, index);
    with_energy_for<K>(cell.gas, [&] { kernel.apply(cell, near, state.books); });
  });
}

template <class K>
void change_particles(State& state, const K& kernel) {
  for (Particle& particle : state.particles)
    if (kernel.is_active(particle)) kernel.change(particle);
}

template <class K>
double longest_step(State& state, const K& limit) {
  double least = never;
  state.levels.for_each_leaf([&](int level, const Int3& index) {
    least = minimum(least, valid_limit(limit.of_cell(state.site<const double>(level, index))));
  });
  for (const Particle& particle : state.particles) {
    const int level = state.levels.level_at(particle.position);
    const ConstSite host = state.site<const double>(level, state.geometry().cell_of(level, particle.position));
    least = minimum(least, valid_limit(limit.of_particle(particle, host)));
  }
  return least;
}

template <class K>
void run_kernel(State& state, const K& kernel) {
  if constexpr (std::is_base_of_v<CellKernel, K>)
    change_cells(state, with_tables(kernel, state.tables.data()));
  else if constexpr (std::is_base_of_v<StepLimit, K>)
    *kernel.least = longest_step(state, with_tables(kernel, state.tables.data()));
  else if constexpr (std::is_base_of_v<pmp::ParticleKernel, K>)
    change_particles(state, with_tables(kernel, state.tables.data()));
  else
    interact(state, kernel);
}

}  // namespace bettong::reference
