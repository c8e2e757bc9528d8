// Carries the state to a new tree or partition. See core/engine.hpp.
#include <cmath>

#include "gpu/operators.hpp"

namespace bettong::gpu {
namespace {

constexpr double particle_cost = 1.5;  // in cells
constexpr double worthwhile_gain = 1.1;

// The leaves of the new tree that take over the cells of an old leaf.
std::vector<int> heirs_of(const Partition& old, int slot, const BlockTree& tree) {
  const int leaf = old.nodes()[slot];
  const int node = tree.covering_node(old.tree()[leaf].level, old.tree().box(leaf).begin);
  if (tree[node].is_leaf()) return {node};
  return {tree[node].children, tree[node].children + 8};
}

// The leaves of the new tree whose first cell this rank holds now.
std::vector<LeafCost> own_stretch(const BlockTree& tree, const State& state) {
  const Mesh& mesh = state.mesh();
  const auto cells = static_cast<double>(tree.box(0).count());
  std::vector<LeafCost> stretch;
  for (int slot = 0; slot < mesh.leaves(); ++slot) {
    const Node& old = mesh.tree()[mesh.partition().nodes()[slot]];
    const std::vector<int> heirs = heirs_of(mesh.partition(), slot, tree);
    // Whole numbers add up to the same on every rank.
    const double particles = std::floor(particle_cost * state.particles.count_in(slot) / heirs.size());
    for (const int heir : heirs) {
      if (tree[heir].level >= old.level || octant_of(old.index) == 0) stretch.push_back({heir, cells});
      if (!stretch.empty()) stretch.back().cost += particles;
    }
  }
  return stretch;
}

// Nothing if the tree is the same and the ranks are balanced well enough.
std::optional<Partition> balanced_partition(const BlockTree& tree, const State& state) {
  const MpiRanks& ranks = state.mesh().ranks();
  const std::vector<LeafCost> stretch = own_stretch(tree, state);
  std::int64_t load = 0;
  for (const LeafCost& leaf : stretch) load += static_cast<std::int64_t>(leaf.cost);
  const double before = ranks.sum_before(load), total = ranks.sum_of(load);
  const std::vector<Cut> cuts = ranks.gather(cuts_of(tree, stretch, before, total, ranks.size()));
  if (tree == state.mesh().tree() && ranks.maximum_of(load) < worthwhile_gain * heaviest_share(cuts, total))
    return std::nullopt;
  return Partition(cuts, tree, ranks.rank(), ranks.size());
}

// Copies, prolongs or restricts the old leaves into the new. The old halos are filled.
void carry_over(const Partition& old, const BlockField& from, const Mesh& mesh, double* to) {
  const BlockTree& tree = mesh.tree();
  const int size = mesh.block_size();
  TransferPlan plan(old.rank(), from.fields);
  plan.allows_vectors = from.rules.constant == 0;
  std::vector<int> nodes(mesh.partition().nodes().begin(), mesh.partition().nodes().begin() + mesh.leaves());
  for (int slot = 0; slot < old.leaf_count(); ++slot)
    for (const int heir : heirs_of(old, slot, tree)) nodes.push_back(heir);
  for (const int node : in_order(std::move(nodes))) {
    const Region target = block_region(mesh.partition().slot(node), size, from.fields);
    const auto add = [&](int source, Operation operation, int width, const Int3& from_cell, const Int3& to_cell) {
      plan.add(old.owner(source), mesh.partition().owner(node), all_axes(width),
               {operation, block_region(old.slot(source), size, from.fields), 0, old.slot(source), from_cell},
               target.from(to_cell));
    };
    const int source = old.tree().covering_node(tree[node].level, tree.box(node).begin);
    if (old.tree()[source].level < tree[node].level)
      add(source, from.rules.is_gas ? Operation::prolong_gas_cells : Operation::prolong, size,
          size * octant_offset(octant_of(tree[node].index)), {});
    else if (old.tree()[source].is_leaf())
      add(source, Operation::copy, size, {}, {});
    else
      for (int octant = 0; octant < 8; ++octant)
        add(old.tree()[source].children[octant], Operation::restrict_cells, size / 2, {},
            (size / 2) * octant_offset(octant));
  }
  mesh.run(Transfer(plan), from, to);
}

}  // namespace

void regrid(State& state, const BlockTree& tree) {
  const MpiRanks& ranks = state.mesh().ranks();
  std::optional<Partition> partition = balanced_partition(tree, state);
  if (!partition) return;

  const std::unique_ptr<Grid> old = std::move(state.grid);
  old->hydro.release_memory();
  state.grid = std::make_unique<Grid>(std::move(*partition), state.settings, ranks);
  old->halos.fill(old->gas_array);
  carry_over(old->mesh.partition(), old->gas(), state.mesh(), state.grid->gas().data);
  if (state.settings.gas.is_magnetic && !(tree == old->mesh.tree())) join_faces(state, old->mesh.tree());
  if (old->declared) {
    old->declared->halos.fill(old->fields());
    carry_over(old->mesh.partition(), old->fields(), state.mesh(), state.grid->fields().data);
  }
  if (old->self_gravity) {
    old->self_gravity->halos.fill(old->self_gravity->array);
    carry_over(old->mesh.partition(), old->potential(), state.mesh(), state.grid->potential().data);
  }
  if (old->holds_sink_potential()) {
    old->self_gravity->halos.fill(old->sink_potential());
    carry_over(old->mesh.partition(), old->sink_potential(), state.mesh(), state.grid->held_sink_potential().data);
  }
  state.particles.settle(state.mesh());
  open_clouds(state);
  find_accelerations(state);
}

}  // namespace bettong::gpu
