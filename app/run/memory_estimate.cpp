#include "app/run/memory_estimate.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <map>

#include "core/refinement.hpp"

namespace bettong::app {

double estimated_memory(const Settings& settings, double leaf_cells, double particles) {
  const double with_halos = 1 + 4.0 / settings.mesh.block;
  const double gravity = settings.gravity.has_sources() ? 20 : (settings.gravity.acts() ? 3 : 0);
  const double work = settings.has_gravity_work() ? 9 : 0, sinks = settings.sink.create ? 5 : 0,
               driving = settings.driving.acts() ? 3 : 0;
  return sizeof(double) *
         (((3 * settings.gas.fields() + 1) * with_halos + 1 + gravity + work + sinks + driving) * leaf_cells +
          28 * particles);
}

double static_leaf_cells(const MeshSettings& mesh) {
  const auto count = [](const Int3& n) { return 1.0 * n.x * n.y * n.z; };
  std::map<int, double> largest_by_level;
  for (const RefinedRegion& region : mesh.regions)
    largest_by_level[region.level] =
        std::max(largest_by_level[region.level], count(blocks_under(region, mesh).extent()));
  double cells = count(mesh.geometry.cells);
  for (const auto& [level, blocks] : largest_by_level) cells += 7 * blocks * count(all_axes(mesh.block));
  return cells;
}

double available_memory(const gpu::MpiRanks& ranks) {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char* limit_file : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(limit_file) >> limit) bytes = std::min(bytes, limit);
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  const double mine = std::min(bytes / ranks.ranks_on_node(), static_cast<double>(limit.rlim_cur));
  return static_cast<double>(ranks.sum_of(static_cast<std::int64_t>(mine)));
}

std::string memory_shortage(const Settings& settings, double leaf_cells, double available) {
  const double needed = estimated_memory(settings, leaf_cells, 0);
  if (needed <= available) return "";
  return fmt::format(
      "{:.3g} cells need about {:.3g} GB of memory, and the ranks have {:.3g} GB. Use fewer cells or more nodes.",
      leaf_cells, needed / 1e9, available / 1e9);
}

}  // namespace bettong::app
