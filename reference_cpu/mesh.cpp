#include "reference_cpu/mesh.hpp"

#include <map>
#include <utility>

#include "physics/mesh/refinement_criteria.hpp"
#include "reference_cpu/magnetic.hpp"

namespace bettong::reference {
namespace {

// A new leaf was a leaf, or covered, or lay in a leaf one level down.
Field carried_over(const Field& values, const Levels& from, const Levels& to, const FieldRules& rules,
                   ScalarSet mass_fractions = {}) {
  const Field old = from.extended(values, rules);
  Field result = to.new_field(values[0].fields(), 0, values[0].has_faces());
  to.for_each_leaf([&](int level, const Int3& cell) {
    if (from.status(level, cell) == Status::absent)
      prolong(old[level - 1], cell, physics::Children::cells, result[level](cell), rules, mass_fractions);
    else
      for (int n = 0; n < values[0].fields(); ++n) result[level](cell)[n] = old[level](cell)[n];
  });
  return result;
}

}  // namespace

std::vector<LeafFlags> flag_leaves(const State& state, const BlockTree& tree) {
  const Settings& settings = state.settings;
  const Field gas = state.levels.extended(state.gas, gas_rules);
  std::map<int, LeafFlags> flags;
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    physics::flag_cell([&](const Int3& step) { return gas[level](cell + step); }, cell, state.geometry().spacing(level),
                       settings.refinement, settings.gas, flags[tree.covering_node(level, cell)]);
  });
  for (const Particle& particle : state.particles) {
    physics::flag_particle(particle, state.geometry(), state.levels.level_at(particle.position), settings.refinement,
                           flags[tree.leaf_at(particle.position)]);
  }
  std::vector<LeafFlags> list;
  list.reserve(flags.size());
  for (const auto& [node, of_leaf] : flags) list.push_back({node, of_leaf.refine, of_leaf.keep});
  return list;
}

void regrid(State& state, Levels levels) {
  const Levels old = std::exchange(state.levels, std::move(levels));
  state.gas = carried_over(state.gas, old, state.levels, gas_rules, state.settings.gas.mass_fractions);
  if (state.settings.gas.is_magnetic) join_faces(state, old);
  state.potential = carried_over(state.potential, old, state.levels, scalar_rules);
  if (state.has_fields()) state.fields = carried_over(state.fields, old, state.levels, state.settings.declared.rules());
  if (!state.sink_potential.empty())
    state.sink_potential = carried_over(state.sink_potential, old, state.levels, scalar_rules);
  state.scratch = state.mask = state.levels.new_field(1);
  state.transient = state.levels.new_field(state.settings.declared.transient);
  state.kept.clear();
}

}  // namespace bettong::reference
