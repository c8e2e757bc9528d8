// The bottom of the V-cycle, which every rank solves on the host, on its own copy of a small grid.
#pragma once

#include "gpu/gravity/multigrid_plan.hpp"
#include "gpu/runtime/mpi_ranks.hpp"

namespace bettong::gpu {

// Collective. From the residuals of this rank's blocks, the correction on the next level down, with its ghosts.
std::vector<double> correction_of_whole_grid(const LevelView& level, const std::vector<LevelBlock>& blocks,
                                             const std::vector<double>& residuals, const MpiRanks& ranks);

}  // namespace bettong::gpu
