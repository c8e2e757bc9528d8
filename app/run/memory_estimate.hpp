// How much memory a mesh needs, so that one that cannot fit is refused before it is built.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "app/run/case.hpp"
#include "gpu/runtime/mpi_ranks.hpp"

namespace bettong::app {

// Bytes over all ranks, on the Kokkos engine.
double estimated_memory(const Settings& settings, double leaf_cells, double particles);

// At least the leaf cells of the static mesh, without building it.
double static_leaf_cells(const MeshSettings& mesh);

// Bytes of host memory that all ranks together may use. Collective.
double available_memory(const gpu::MpiRanks& ranks);

// Says that the estimate exceeds what is available, or returns nothing.
std::string memory_shortage(const Settings& settings, double leaf_cells, double available, double particles = 0);

// Says that the stars of a tenth of the case's initial gas would not fit, or returns nothing.
std::string shortage_for_stars(const Case& the_case, double leaf_cells, double particles, double available);

// In bytes, by their files: of this process's cgroups and their ancestors, in the file system below `root`.
std::map<std::string, double> cgroup_limits(const std::filesystem::path& root);

}  // namespace bettong::app
