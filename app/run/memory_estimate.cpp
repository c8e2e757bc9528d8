#include "app/run/memory_estimate.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <map>

#include "core/refinement.hpp"
#include "gpu/runtime/device.hpp"
#include "physics/gas/reconstruction.hpp"
#include "physics/stars/population.hpp"

namespace bettong::app {

namespace {

// Per leaf cell. A uniform mesh has them only at the domain's boundary and, to a small part, between ranks.
double ghost_cells(const Settings& settings, double leaf_cells) {
  const Geometry& box = settings.mesh.geometry;
  if (leaf_cells > 1.0 * box.cells.x * box.cells.y * box.cells.z) return 4.0 / settings.mesh.block;
  double share = 0.05;
  for (int axis = 0; axis < 3; ++axis)
    share += box.is_periodic(axis) ? 0 : 2.0 * physics::hydro_reach / box.cells[axis];
  return share;
}

// Bytes that do not grow with the mesh, as measured: the program, the copies of a block that a sweep and a snapshot
// make, and the audit's windows. With many scalars they can outweigh the mesh.
double fixed_memory(const Settings& settings) {
  const double block = settings.mesh.block, audited_cells = settings.audit.every > 0 ? 50e3 : 0;
  return 33e6 + sizeof(double) * settings.gas.all_fields() * (5.3 * block * block * block + 2e3 + audited_cells);
}

}  // namespace

double estimated_memory(const Settings& settings, double leaf_cells, double particles) {
  const double with_halos = 1 + ghost_cells(settings, leaf_cells);
  const double gravity = settings.gravity.has_sources() ? 16 : (settings.gravity.acts() ? 3 : 0);
  const double work = settings.has_gravity_work() ? 9 : 0, sinks = settings.sink.create ? 5 : 0;
  const Declarations& own = settings.declared;
  const double declared =
      3 * own.components() * with_halos + own.transient + own.work_values;  // copies in a regrid or a kernel
  const int copies = settings.time.integrator == Integrator::rk3 ? 4 : 3;   // of the gas
  const double edges = settings.gas.is_magnetic ? 3 + 12.0 / settings.mesh.block : 0;
  return fixed_memory(settings) + sizeof(double) * (((copies * settings.gas.all_fields() + 1) * with_halos + 1 + edges +
                                                     gravity + work + sinks + declared) *
                                                        leaf_cells +
                                                    (33 + own.columns.size()) * particles);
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

std::map<std::string, double> cgroup_limits(const std::filesystem::path& root) {
  std::map<std::string, double> limits;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t path_at = line.find(":/");
    const bool is_unified = line.rfind("0::", 0) == 0;
    if (path_at == std::string::npos || (!is_unified && line.find("memory") > path_at)) continue;
    const std::filesystem::path mount = root / (is_unified ? "sys/fs/cgroup" : "sys/fs/cgroup/memory");
    for (std::filesystem::path group = line.substr(path_at + 2);; group = group.parent_path()) {
      const std::filesystem::path file = mount / group / (is_unified ? "memory.max" : "memory.limit_in_bytes");
      if (double limit = 0; std::ifstream(file) >> limit) limits[file.string()] = limit;
      if (!group.has_relative_path()) break;
    }
  }
  return limits;
}

// Each limit is shared by the ranks of the node that fall under it.
double available_memory(const gpu::MpiRanks& ranks) {
  std::map<std::string, double> limits = cgroup_limits("/");
  limits["node"] = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit of_process{};
  getrlimit(RLIMIT_AS, &of_process);
  double mapped_pages = 0;  // libraries and stacks count against that limit
  std::ifstream("/proc/self/statm") >> mapped_pages;
  double mine = std::min(static_cast<double>(of_process.rlim_cur), 0x1p50) -
                mapped_pages * static_cast<double>(sysconf(_SC_PAGESIZE));
  // A GPU holds the whole state, and its host only passes blocks through.
  if (const gpu::DeviceFacts device = gpu::device_facts(); device.bytes > 0) limits = {{device.name, device.bytes}};
  std::vector<std::pair<std::string, double>> outer_first(limits.begin(), limits.end());
  std::stable_sort(outer_first.begin(), outer_first.end(),
                   [](const auto& a, const auto& b) { return a.first.size() < b.first.size(); });
  outer_first.resize(static_cast<std::size_t>(ranks.maximum_of(static_cast<double>(limits.size()))), {"", never});
  for (const auto& [name, bytes] : outer_first) mine = std::min(mine, bytes / ranks.ranks_on_node_with(name));
  return static_cast<double>(ranks.sum_of(static_cast<std::int64_t>(mine)));
}

std::string memory_shortage(const Settings& settings, double leaf_cells, double available, double particles) {
  const double needed = estimated_memory(settings, leaf_cells, particles);
  // What every run needs does not count, since fewer cells would not help.
  if (needed - fixed_memory(Settings()) <= available) return "";
  return fmt::format(
      "{:.3g} cells and {:.3g} particles need about {:.3g} GB of memory, and the ranks have {:.3g} GB. Use fewer of "
      "them, or more nodes.",
      leaf_cells, particles, needed / 1e9, available / 1e9);
}

std::string shortage_for_stars(const Case& the_case, double leaf_cells, double particles, double available) {
  const Settings& settings = the_case.settings;
  if (!settings.star_formation.enabled || !the_case.problem.gas) return "";
  constexpr int samples = 16;  // along each axis
  const Geometry& box = settings.mesh.geometry;
  double mass = 0;
  for_each_cell({{}, all_axes(samples)}, [&](const Int3& n) {
    const Int3 cell{(2 * n.x + 1) * (box.cells.x / 8) / 4, (2 * n.y + 1) * (box.cells.y / 8) / 4,
                    (2 * n.z + 1) * (box.cells.z / 8) / 4};
    mass +=
        the_case.problem.gas(box.centre(0, cell), box.dx).density * box.total_volume() / (samples * square(samples));
  });
  const double stars = physics::population_size(0.1 * mass);
  const double needed = estimated_memory(settings, leaf_cells, particles + stars);
  if (needed <= available) return "";
  return fmt::format(
      "each massive star is a particle, so a tenth of this gas would form {:.2g} stars, which need about {:.3g} GB of "
      "memory. The run stops when they no longer fit.",
      stars, needed / 1e9);
}

}  // namespace bettong::app
