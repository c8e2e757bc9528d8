#include "reference_cpu/mesh.hpp"

#include <utility>

#include "physics/mesh/refinement_criteria.hpp"

namespace bettong::reference {
namespace {

// A new leaf was a leaf, or covered, or lay in a leaf one level down.
Field carried_over(const Field& values, const Levels& from, const Levels& to) {
  const Field old = from.extended(values);
  Field result = to.new_field(values[0].fields());
  to.for_each_leaf([&](int level, const Int3& cell) {
    if (from.status(level, cell) == Status::absent)
      prolong(old[level - 1], cell, physics::Children::cells, result[level](cell));
    else
      for (int n = 0; n < values[0].fields(); ++n) result[level](cell)[n] = old[level](cell)[n];
  });
  return result;
}

}  // namespace

std::vector<LeafFlags> flag_leaves(const State& state, const BlockTree& tree) {
  const Settings& settings = state.settings;
  const Field gas = state.levels.extended(state.gas);
  std::vector<LeafFlags> flags(tree.size());
  for (int node = 0; node < tree.size(); ++node) flags[node].node = node;
  state.levels.for_each_leaf([&](int level, const Int3& cell) {
    physics::flag_cell([&](const Int3& step) { return gas[level](cell + step); }, cell, state.geometry().spacing(level),
                       settings.refinement, settings.gas, flags[tree.node_at(level, cell)]);
  });
  for (const Particle& particle : state.particles) {
    const int leaf = tree.leaf_at(particle.position);
    physics::flag_particle(particle, state.geometry(), tree[leaf].level, settings.refinement, flags[leaf]);
  }
  return flags;
}

void regrid(State& state, const BlockTree& tree) {
  const Levels old = std::exchange(state.levels, Levels(tree));
  state.gas = carried_over(state.gas, old, state.levels);
  state.potential = carried_over(state.potential, old, state.levels);
  if (!state.sink_potential.empty()) state.sink_potential = carried_over(state.sink_potential, old, state.levels);
  state.scratch = state.levels.new_field(1);
}

}  // namespace bettong::reference
