// A model of weak scaling: the real partitioner and exchange planners on the paper's nine-level hierarchy, with no cell
// data and no MPI. It says what a rank would send and hold, not how long a network would take.
#include <fmt/format.h>
#include <unistd.h>
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include <algorithm>
#include <array>
#include <deque>

#include "app/run/stopwatch.hpp"
#include "core/refinement.hpp"
#include "gpu/gravity/multigrid_plan.hpp"
#include "gpu/mesh/halo_plan.hpp"
#include "io/snapshot/block_index.hpp"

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

// Zero where the C library does not tell.
double heap_bytes() {
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return 0;
#endif
}

struct Traffic {
  double messages = 0, bytes = 0;

  void add(const gpu::TransferPlan& plan) {
    for (const auto& [rank, list] : plan.outgoing) {
      if (rank == plan.rank) continue;
      ++messages;
      for (const gpu::Parcel& parcel : list)
        bytes += 8.0 * plan.fields * static_cast<double>(Box{{}, parcel.extent}.count());
    }
  }
};

// What one rank holds and does for a new mesh.
struct RankCost {
  Traffic hydro;
  double load = 0, metadata = 0, tree_seconds = 0, plan_seconds = 0;
};

RankCost cost_of_rank(const MeshSettings& mesh, int rank, int ranks) {
  RankCost cost;
  const double heap_before = heap_bytes();
  const app::Stopwatch watch;
  const BlockTree tree = static_tree(mesh);
  cost.tree_seconds = watch.seconds();

  const gpu::Partition partition(tree, rank, ranks);
  const gpu::HaloPlan halos(partition, field::first_scalar, gas_rules);
  const gpu::FluxPlan fluxes(partition, field::first_scalar + 1);
  const std::vector<std::vector<int>> nodes = gpu::nearby_nodes(partition);
  std::deque<gpu::LevelPlan> levels;
  std::deque<gpu::LevelLinkPlan> links;
  for (int level = tree.finest_level(); level >= gpu::lowest_level(tree); --level) {
    levels.emplace_back(partition, level, nodes[std::max(level, 0)]);
    if (levels.size() > 1)
      links.emplace_back(partition, levels.end()[-2], levels.back(), nodes[std::max(level + 1, 0)]);
  }
  cost.plan_seconds = watch.seconds() - cost.tree_seconds;
  cost.metadata = heap_bytes() - heap_before;

  for (const gpu::TransferPlan* plan : {&halos.direct, &halos.prolonged, &fluxes.fine_to_coarse}) cost.hydro.add(*plan);
  cost.load = static_cast<double>(partition.leaf_count()) * ranks / tree.leaf_count();
  return cost;
}

void model(int root_cells, int ranks) {
  const MeshSettings mesh = hierarchy(root_cells);
  std::array<RankCost, 8> samples;
  for (int n = 0; n < 8; ++n) samples[n] = cost_of_rank(mesh, (2 * n + 1) * ranks / 16, ranks);
  const auto largest = [&](auto figure) {
    double most = 0;
    for (const RankCost& cost : samples) most = std::max(most, std::invoke(figure, cost));
    return most;
  };
  const BlockTree tree = static_tree(mesh);
  fmt::print("| {} | {:.2g} | {} | {:.0f} | {:.0f} | {:.3f} | {:.1f} | {:.3f} | {:.3f} | {}^3 |\n", ranks,
             static_cast<double>(tree.leaf_cells()), tree.size(),
             largest([](const RankCost& cost) { return cost.hydro.messages; }),
             largest([](const RankCost& cost) { return cost.hydro.bytes; }) / 1e6, largest(&RankCost::load),
             largest(&RankCost::metadata) / 1e6, largest(&RankCost::tree_seconds), largest(&RankCost::plan_seconds),
             root_cells >> (1 - gpu::lowest_level(tree)));
}

// What one rank does to open a snapshot of this mesh and find its own blocks and particles. The files hold no cells.
void model_restart(int root_cells, int ranks) {
  struct OneOfMany : Communicator {
    int rank() const override { return count / 2; }
    int size() const override { return count; }
    int count = 1;
  } one;
  one.count = ranks;
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / fmt::format("bettong-model-{}", getpid());
  std::filesystem::create_directory(folder);
  {
    const BlockTree tree = static_tree(hierarchy(root_cells));
    const io::PlotfileLayout layout(tree, {"density"}, std::vector<std::int64_t>(tree.size(), 1));
    io::replace_file(folder / "Header", layout.header(0, 0));
    io::replace_file(folder / io::index_name, io::index_bytes(tree, layout));
  }
  const double heap_before = heap_bytes();
  const app::Stopwatch watch;
  const io::Plotfile snapshot(folder, io::Boxes::indexed);
  const BlockTree& tree = snapshot.index()->tree();
  const gpu::Partition partition(tree, one.rank(), ranks);
  std::size_t boxes = 0;
  for (const int node : partition.nodes()) boxes += snapshot.index()->boxes_in(tree[node].level, tree.box(node)).size();
  const std::size_t with_particles = snapshot.index()->share_of_particles(tree.size(), one).size();
  fmt::print("| {} | {} | {} | {} | {:.3f} | {:.1f} |\n", ranks, tree.size(), boxes, with_particles, watch.seconds(),
             (heap_bytes() - heap_before) / 1e6);
  std::filesystem::remove_all(folder);
}

}  // namespace

int main() {
  fmt::print(
      "The largest of 8 sampled ranks; messages and bytes are per hydro stage.\n\n"
      "| Ranks | Leaf cells | Blocks | Messages | MB sent | Load over the mean | Metadata, MB | Tree, s | Plans, s "
      "| Bottom grid |\n|---|---|---|---|---|---|---|---|---|---|\n");
  for (const auto& [root_cells, ranks] :
       {std::pair(128, 8), std::pair(128, 16), std::pair(256, 128), std::pair(512, 1024), std::pair(1024, 8192)})
    model(root_cells, ranks);
  fmt::print(
      "\nOne rank of a restart.\n\n| Ranks | Blocks | Boxes of cells found | Of particles | Time, s | Memory, MB "
      "|\n|---|---|---|---|---|---|\n");
  for (const auto& [root_cells, ranks] : {std::pair(128, 16), std::pair(1024, 8192)}) model_restart(root_cells, ranks);
}
