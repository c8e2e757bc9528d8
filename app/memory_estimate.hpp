// How much memory a mesh needs, so that one that cannot fit is refused before it is built.
#pragma once

#include <string>

#include "core/settings.hpp"

namespace bettong::app {

// Bytes over all ranks, on the Kokkos engine.
double estimated_memory(const Settings& settings, double leaf_cells, double particles);

// At least the leaf cells of the static mesh, without building it.
double static_leaf_cells(const MeshSettings& mesh);

// Bytes that this process may use, if it shares the node with others.
double memory_of_this_rank(int ranks_on_node);

// Says that the estimate exceeds what is available, or returns nothing.
std::string memory_shortage(const Settings& settings, double leaf_cells, double available);

}  // namespace bettong::app
