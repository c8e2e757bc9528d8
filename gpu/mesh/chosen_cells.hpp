// Lists the cells that meet a condition.
#pragma once

#include "gpu/mesh/mesh_loops.hpp"

namespace bettong::gpu {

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

}  // namespace bettong::gpu
