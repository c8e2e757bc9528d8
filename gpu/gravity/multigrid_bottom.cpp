#include "gpu/gravity/multigrid_bottom.hpp"

#include "physics/gravity/coarse_poisson.hpp"

namespace bettong::gpu {

std::vector<double> correction_of_whole_grid(const LevelView& level, const std::vector<LevelBlock>& blocks,
                                             const std::vector<double>& residuals, const MpiRanks& ranks) {
  struct SourceTerm {
    Int3 cell;
    double value;
  };
  const int size = level.potential.size;
  std::vector<SourceTerm> sources;
  for (std::size_t slot = 0; slot < blocks.size(); ++slot) {
    const Region block = block_region(static_cast<int>(slot), size, 1);
    for_each_cell({{}, all_axes(size / 2)}, [&](const Int3& cell) {
      const auto residual = [&](int octant) { return residuals[block.offset(2 * cell + octant_offset(octant))]; };
      sources.push_back({coarsen(blocks[slot].first_cell) + cell, physics::restricted(residual)});
    });
  }
  physics::CoarseGrid grid(level.cells / 2, level.walls);
  for (const SourceTerm& source : ranks.gather(sources)) grid.source(source.cell) = source.value;
  grid.solve();
  return grid.padded_potential();
}

}  // namespace bettong::gpu
