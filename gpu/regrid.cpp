// Flags cells, and carries the state to a new tree or partition. See core/engine.hpp.
#include <algorithm>

#include "gpu/mesh_loops.hpp"
#include "gpu/operators.hpp"
#include "physics/gas_repair.hpp"
#include "physics/refinement_criteria.hpp"

namespace bettong::gpu {
namespace {

constexpr double particle_cost = 1.5;  // in cells
constexpr double worthwhile_gain = 1.1;

std::vector<double> costs_on(const BlockTree& tree, const State& state) {
  const Mesh& mesh = state.mesh();
  std::vector<std::int64_t> particles(tree.size());
  for (int slot = 0; slot < mesh.leaves(); ++slot) {
    const int old = mesh.partition().nodes()[slot];
    const int node = tree.covering_node(mesh.tree()[old].level, mesh.tree().box(old).begin);
    const int heirs = tree[node].is_leaf() ? 1 : 8;
    for (int n = 0; n < heirs; ++n)
      particles[heirs == 1 ? node : tree[node].children[n]] += state.particles.count_in(slot) / heirs;
  }
  mesh.ranks().sum(particles);
  std::vector<double> costs;
  costs.reserve(particles.size());
  for (const std::int64_t count : particles)
    costs.push_back(static_cast<double>(tree.box(0).count()) + particle_cost * static_cast<double>(count));
  return costs;
}

double heaviest_load(const Partition& partition, const std::vector<double>& costs, int ranks) {
  std::vector<double> loads(ranks);
  for (int node = 0; node < partition.tree().size(); ++node)
    if (partition.tree()[node].is_leaf()) loads[partition.owner(node)] += costs[node];
  return *std::max_element(loads.begin(), loads.end());
}

// Copies, prolongs or restricts the old leaves into the new. The old halos are filled.
void carry_over(const Partition& old, const BlockField& from, const Mesh& mesh, double* to) {
  const BlockTree& tree = mesh.tree();
  const int size = mesh.block_size();
  TransferPlan plan(old.rank(), from.fields);
  for (int node = 0; node < tree.size(); ++node) {
    if (!tree[node].is_leaf()) continue;
    const Region target = block_region(mesh.partition().slot(node), size, from.fields);
    const auto add = [&](int source, Operation operation, int width, const Int3& from_cell, const Int3& to_cell) {
      plan.add(old.owner(source), mesh.partition().owner(node), all_axes(width),
               {operation, block_region(old.slot(source), size, from.fields), 0, old.slot(source), from_cell},
               target.from(to_cell));
    };
    const int source = old.tree().covering_node(tree[node].level, tree.box(node).begin);
    if (old.tree()[source].level < tree[node].level)
      add(source, Operation::prolong, size, size * octant_offset(octant_of(tree[node].index)), {});
    else if (old.tree()[source].is_leaf())
      add(source, Operation::copy, size, {}, {});
    else
      for (int octant = 0; octant < 8; ++octant)
        add(old.tree()[source].children[octant], Operation::restrict_cells, size / 2, {},
            (size / 2) * octant_offset(octant));
  }
  mesh.run(Transfer(plan), from, to);
}

void reconcile_new_leaves(const State& state, const BlockTree& old) {
  const Mesh& mesh = state.mesh();
  std::vector<int> new_slots;
  for (int slot = 0; slot < mesh.leaves(); ++slot) {
    const int node = mesh.partition().nodes()[slot];
    const int before = old.node_at(mesh.tree()[node].level, mesh.tree().box(node).begin);
    if (before == no_node || !old[before].is_leaf()) new_slots.push_back(slot);
  }
  const DeviceArray<int> on_device(new_slots);
  const int* slots = on_device.data();
  const MeshView view = mesh.view();
  const BlockField gas = state.grid->gas();
  const GasSettings settings = state.settings.gas;
  const TallyView books = state.books.view();
  for_lanes(
      "reconcile", shape_for(mesh.loops()), new_slots.size(), all_axes(view.size), KOKKOS_LAMBDA(const Lane& lane) {
        const int slot = slots[lane.item];
        Tally tally(books, lane.worker);
        lane.for_each([&](const Int3& cell) {
          physics::reconcile_energies(gas(slot, cell), view.volume(slot), settings, tally);
        });
      });
}

}  // namespace

std::vector<LeafFlags> flag_leaves(const State& state) {
  const Mesh& mesh = state.mesh();
  const MeshView view = mesh.view();
  const BlockField gas = state.grid->gas();
  const ParticleView particles = state.particles.view();
  const RefinementSettings rules = state.settings.refinement;
  const GasSettings settings = state.settings.gas;
  const GrowingBoxes refine_boxes(mesh.leaves()), keep_boxes(mesh.leaves());
  const GrowingBoxes::View refine = refine_boxes.view(), keep = keep_boxes.view();

  if (rules.reads_neighbours()) state.grid->halos.fill(state.grid->gas_array);
  for_leaves(
      "flag cells", mesh, KOKKOS_LAMBDA(const Lane& lane) {
        const Int3 first = view.blocks[lane.item].first_cell;
        const double dx = view.dx(lane.item);
        LeafFlags flags;
        lane.for_each([&](const Int3& cell) {
          physics::flag_cell([&](const Int3& step) { return gas.near(lane.item, cell + step); }, first + cell, dx,
                             rules, settings, flags);
        });
        refine.include(lane.item, flags.refine);
        keep.include(lane.item, flags.keep);
      });
  for_particles(
      "flag particles", mesh, particles, KOKKOS_LAMBDA(const ParticleLane& lane) {
        LeafFlags flags;
        for (std::int64_t n = lane.begin; n < lane.end; ++n)
          physics::flag_particle(particles.load(n), view.geometry, view.blocks[lane.slot].level, rules, flags);
        refine.include(lane.slot, flags.refine);
        keep.include(lane.slot, flags.keep);
      });

  const std::vector<Box> to_refine = refine_boxes.read(), to_keep = keep_boxes.read();
  std::vector<LeafFlags> flags;
  for (int slot = 0; slot < mesh.leaves(); ++slot)
    if (!to_keep[slot].empty()) flags.push_back({mesh.partition().nodes()[slot], to_refine[slot], to_keep[slot]});
  return mesh.ranks().gather(flags);
}

void regrid(State& state, const BlockTree& tree) {
  const MpiRanks& ranks = state.mesh().ranks();
  const std::vector<double> costs = costs_on(tree, state);
  Partition partition(tree, ranks.rank(), ranks.size(), costs);
  if (tree == state.mesh().tree() && heaviest_load(state.mesh().partition(), costs, ranks.size()) <
                                         worthwhile_gain * heaviest_load(partition, costs, ranks.size()))
    return;

  const std::unique_ptr<Grid> old = std::move(state.grid);
  old->hydro.release_memory();
  state.grid = std::make_unique<Grid>(std::move(partition), state.settings, ranks);
  old->halos.fill(old->gas_array);
  carry_over(old->mesh.partition(), old->gas(), state.mesh(), state.grid->gas().data);
  if (old->self_gravity) {
    old->self_gravity->halos.fill(old->self_gravity->array);
    carry_over(old->mesh.partition(), old->potential(), state.mesh(), state.grid->potential().data);
  }
  reconcile_new_leaves(state, old->mesh.tree());
  state.particles.settle(state.mesh());
  find_accelerations(state);
}

}  // namespace bettong::gpu
