// A model of weak scaling: the real partitioner and exchange planners on the paper's nine-level hierarchy, with no cell
// data and no MPI. It says what a rank would send and hold, not how long a network would take.
#include <fmt/format.h>

#include <algorithm>

#include "app/stopwatch.hpp"
#include "core/refinement.hpp"
#include "gpu/halo_plan.hpp"
#include "gpu/multigrid_plan.hpp"

namespace {

using namespace bettong;

// Levels 1 to 4 are nested cubes. Levels 5 to 8 are slabs about the disc, with the volumes of the paper's table.
MeshSettings hierarchy(int root_cells) {
  MeshSettings mesh{{all_axes(root_cells),
                     {-600, -600, -600},
                     {600, 600, 600},
                     1200.0 / root_cells,
                     {Boundary::outflow, Boundary::outflow, Boundary::outflow}},
                    32,
                    {}};
  const double cube_roots[] = {600, 300, 150, 75, 49, 35, 27, 22};  // kpc
  for (int level = 1; level <= 8; ++level) {
    const double side = cube_roots[level - 1], width = std::max(side, 56.25);
    const Real3 half = 0.5 * Real3{width, width, side * side * side / (width * width)};
    mesh.regions.push_back({level, -1.0 * half, half});
  }
  return mesh;
}

struct Traffic {
  double messages = 0, bytes = 0, parcels = 0;

  void add(const gpu::TransferPlan& plan) {
    for (const auto& [rank, list] : plan.outgoing) {
      parcels += static_cast<double>(list.size());
      if (rank == plan.rank) continue;
      ++messages;
      for (const gpu::Parcel& parcel : list)
        bytes += 8.0 * plan.fields * static_cast<double>(Box{{}, parcel.extent}.count());
    }
  }
};

void model(int root_cells, int ranks) {
  const app::Stopwatch tree_watch;
  const BlockTree tree = static_tree(hierarchy(root_cells));
  const double tree_seconds = tree_watch.seconds();

  Traffic most;
  double plan_seconds = 0, imbalance = 0;
  for (int sample = 0; sample < 8; ++sample) {
    const app::Stopwatch watch;
    const gpu::Partition partition(tree, (2 * sample + 1) * ranks / 16, ranks);
    const gpu::HaloPlan halos(partition, field::first_scalar);
    const gpu::FluxPlan fluxes(partition, field::first_scalar + 1);
    const std::vector<std::vector<int>> nodes = gpu::nearby_nodes(partition);
    Traffic hydro, gravity;
    for (int level = tree.finest_level(); level > 0; --level) {
      const gpu::LevelPlan fine(partition, level, nodes[level]), coarse(partition, level - 1, nodes[level - 1]);
      const gpu::LevelLinkPlan link(partition, fine, coarse, nodes[level]);
      for (const gpu::TransferPlan* plan : {&fine.neighbours, &link.restriction, &link.correction, &link.given_values})
        gravity.add(*plan);
    }
    plan_seconds = std::max(plan_seconds, watch.seconds());
    for (const gpu::TransferPlan* plan : {&halos.direct, &halos.prolonged, &fluxes.fine_to_coarse}) hydro.add(*plan);
    most = {std::max(most.messages, hydro.messages), std::max(most.bytes, hydro.bytes),
            std::max(most.parcels, hydro.parcels + gravity.parcels)};
    imbalance = std::max(imbalance, static_cast<double>(partition.leaf_count() * tree.box(0).count()) * ranks /
                                        static_cast<double>(tree.leaf_cells()));
  }
  const double metadata = tree.size() * (sizeof(Node) + 2.0 * sizeof(int)) + most.parcels * sizeof(gpu::Parcel);
  fmt::print("| {} | {:.2g} | {} | {:.0f} | {:.0f} | {:.3f} | {:.1f} | {:.2f} | {:.2f} |\n", ranks,
             static_cast<double>(tree.leaf_cells()), tree.size(), most.messages, most.bytes / 1e6, imbalance,
             metadata / 1e6, tree_seconds, plan_seconds);
}

}  // namespace

int main() {
  fmt::print(
      "The largest of 8 sampled ranks; messages and bytes are per hydro stage.\n\n"
      "| Ranks | Leaf cells | Blocks | Messages | MB sent | Load over the mean | Metadata, MB | Tree, s | Plans, s |\n"
      "|---|---|---|---|---|---|---|---|---|\n");
  for (const auto& [root_cells, ranks] :
       {std::pair(128, 8), std::pair(128, 16), std::pair(256, 128), std::pair(512, 1024), std::pair(1024, 8192)})
    model(root_cells, ranks);
}
