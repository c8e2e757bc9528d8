#include "reference_cpu/stars.hpp"

#include "physics/stars/formation.hpp"
#include "physics/stars/jets.hpp"
#include "physics/stars/supernova.hpp"
#include "physics/stars/winds.hpp"
#include "reference_cpu/kernels.hpp"

namespace bettong::reference {

std::vector<Cradle> take_star_forming_gas(State& state, std::int64_t step, double dt) {
  const physics::StarFormation formation(state.settings, step, dt);
  std::vector<Cradle> cradles;
  state.levels.for_each_leaf([&](int level, const Int3& index) {
    const CellValues cell = state.gas[level](index);
    if (level == formation.level() && formation.forms_stars(cell, index))
      cradles.push_back(formation.take_gas(cell, index, state.books));
  });
  return cradles;
}

double next_explosion(const State& state, double time) {
  const Settings& settings = state.settings;
  double first = never;
  for (const Particle& star : state.particles) {
    if (!physics::will_explode(star)) continue;
    const int level = state.levels.level_at(star.position);
    const double density = state.gas[level](state.geometry().cell_of(level, star.position))[field::density];
    first = minimum(first, physics::explosion_deadline(star, density, state.geometry().spacing(level), time,
                                                       settings.supernova, CurveView(settings.stellar_tables.ejecta)));
  }
  return first;
}

void explode(State& state, double time) {
  interact(state, physics::Supernova(state.settings.supernova, CurveView(state.settings.stellar_tables.ejecta), time,
                                     state.settings.gas.mass_fractions, pmp::Planes(state.settings.mesh.geometry)));
}

template void run_kernel(State&, const physics::Ageing&);
template void run_kernel(State&, const physics::Winds&);
template void run_kernel(State&, const physics::WindLimit&);
template void run_kernel(State&, const physics::Jets&);
template void run_kernel(State&, const physics::JetLimit&);

}  // namespace bettong::reference
