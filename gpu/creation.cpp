// Sinks, and the cells that form stars. See core/engine.hpp.
#include "gpu/five_steps.hpp"
#include "gpu/operators.hpp"
#include "physics/sink_creation.hpp"
#include "physics/star_formation.hpp"

namespace bettong::gpu {
namespace {

struct ChosenCell {
  int slot;
  Int3 cell;
};

// The cells of a level for which is_chosen(slot, cell) holds, in no particular order.
template <class IsChosen>
DeviceArray<ChosenCell> choose_cells(const Mesh& mesh, int level, const IsChosen& is_chosen) {
  const BlockInfo* blocks = mesh.leaf_view().blocks;
  DeviceArray<ChosenCell> list(1024);
  DeviceArray<std::int64_t> counter;
  for (;;) {
    counter.assign_zeros(1);
    ChosenCell* chosen = list.data();
    std::int64_t* count = counter.data();
    const auto capacity = static_cast<std::int64_t>(list.size());
    for_leaves(
        "choose cells", mesh, KOKKOS_LAMBDA(const Lane& lane) {
          if (blocks[lane.item].level != level) return;
          lane.for_each([&](const Int3& cell) {
            if (!is_chosen(lane.item, cell)) return;
            const std::int64_t place = fetch_add(count, std::int64_t{1});
            if (place < capacity) chosen[place] = {lane.item, cell};
          });
        });
    const std::int64_t found = counter.read()[0];
    list.resize(found);
    if (found <= capacity) return list;
  }
}

}  // namespace

void accrete(State& state, double dt) {
  if (state.settings.sink.create) state.grid->cleared_scratch();
  interact(state, physics::Accretion(state.settings, dt));
}

std::vector<Particle> create_sinks(State& state, double time) {
  const Mesh& mesh = state.mesh();
  const Geometry& geometry = mesh.tree().geometry();
  const int level = state.settings.finest_level();
  const double dx = geometry.spacing(level);
  const BlockField gas = state.grid->gas(), touched = state.grid->scratch();
  const GasSettings settings = state.settings.gas;
  const DeviceArray<ChosenCell> candidates = choose_cells(
      mesh, level, KOKKOS_LAMBDA(int slot, const Int3& cell) {
        return physics::is_sink_candidate(gas(slot, cell), touched(slot, cell)[0] != 0, dx, settings);
      });
  if (mesh.ranks().sum_of(static_cast<std::int64_t>(candidates.size())) == 0) return {};

  std::vector<Particle> particles;
  for (const ChosenCell& chosen : candidates.read())
    particles.push_back(physics::probe_at(
        geometry.centre(level, mesh.tree().box(mesh.partition().nodes()[chosen.slot]).begin + chosen.cell)));
  Particles probes(0);
  probes.settle(mesh, std::move(particles));
  interact(state, probes, physics::SinkCreation(state.settings, time));
  particles = probes.read();
  particles.erase(
      std::remove_if(particles.begin(), particles.end(), [](const Particle& p) { return p.kind != Kind::sink; }),
      particles.end());
  return particles;
}

std::vector<Cradle> take_star_forming_gas(State& state, std::int64_t step, double dt) {
  const physics::StarFormation formation(state.settings, step, dt);
  const BlockInfo* blocks = state.mesh().leaf_view().blocks;
  const BlockField gas = state.grid->gas();
  const DeviceArray<ChosenCell> list = choose_cells(
      state.mesh(), formation.level(), KOKKOS_LAMBDA(int slot, const Int3& cell) {
        return formation.forms_stars(gas(slot, cell), blocks[slot].first_cell + cell);
      });
  const DeviceArray<Cradle> result(list.size());
  const ChosenCell* chosen = list.data();
  Cradle* cradles = result.data();
  const TallyView books = state.books.view();
  for_indices(
      "take gas for stars", list.size(), KOKKOS_LAMBDA(std::int64_t n, const Worker&) {
        Tally tally(books, {Shape::device, 0});
        cradles[n] = formation.take_gas(gas(chosen[n].slot, chosen[n].cell),
                                        blocks[chosen[n].slot].first_cell + chosen[n].cell, tally);
      });
  return result.read();
}

}  // namespace bettong::gpu
