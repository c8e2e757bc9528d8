// The cells that form stars. See core/engine.hpp.
#include "physics/stars/formation.hpp"

#include "gpu/mesh/chosen_cells.hpp"
#include "gpu/operators.hpp"

namespace bettong::gpu {

std::vector<Cradle> take_star_forming_gas(State& state, std::int64_t step, double dt) {
  const physics::StarFormation formation(state.settings, step, dt);
  const BlockInfo* blocks = state.mesh().leaf_view().blocks;
  const BlockField gas = state.grid->gas();
  const DeviceArray<ChosenCell> list = choose_cells(
      state.mesh(), formation.level(), KOKKOS_LAMBDA(int slot, const Int3& cell) {
        return formation.forms_stars(gas(slot, cell), blocks[slot].first_cell + cell);
      });
  if (state.inspection != nullptr && state.inspection->before_acting) {
    const BlockTree& tree = state.mesh().tree();
    std::vector<Real3> places;
    for (const ChosenCell& cradle : list.read())
      places.push_back(tree.geometry().centre(
          formation.level(), tree.box(state.mesh().partition().nodes()[cradle.slot]).begin + cradle.cell));
    state.inspection->before_acting(places);
  }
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
