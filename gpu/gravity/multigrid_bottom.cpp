#include "gpu/gravity/multigrid_bottom.hpp"

#include "physics/gravity/coarse_poisson.hpp"

namespace bettong::gpu {

std::vector<double> correction_of_whole_grid(const LevelView& level, const std::vector<LevelBlock>& blocks,
                                             const std::vector<double>& residuals, const MpiRanks& ranks) {
  struct SourceTerm {
    Int3 cell;
    double value;
  };
  std::vector<SourceTerm> sources;
  auto residual = residuals.begin();
  for (const LevelBlock& block : blocks)
    for_each_cell({{}, all_axes(level.residual.size)}, [&](const Int3& cell) {
      sources.push_back({coarsen(block.first_cell) + cell, *residual++});
    });
  physics::CoarseGrid grid(level.cells / 2, level.walls);
  for (const SourceTerm& source : ranks.gather(sources)) grid.source(source.cell) = source.value;
  grid.solve();
  return grid.padded_potential();
}

}  // namespace bettong::gpu
