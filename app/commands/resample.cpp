// `bettong resample`: twice the resolution on every level, and eight particles for each.
#include <fmt/format.h>

#include <cmath>

#include "app/commands.hpp"
#include "app/run/checkpoint.hpp"
#include "app/run/memory_estimate.hpp"
#include "core/error.hpp"
#include "physics/gas/repair.hpp"
#include "physics/mesh/level_transfer.hpp"

namespace bettong::app {
namespace {

struct HostTally {
  Totals& totals;
  void add(int slot, double term) const { totals[slot].add(term); }
};

// Prolongs from the snapshot's same level, with no slope towards a cell that the level lacks.
CellSource finer_cells(const io::Plotfile& snapshot, Simulation& simulation) {
  return [&](int level, const Box& box, double* values) {
    const Box around = box.coarsened().grown(1);
    const std::vector<std::string> names = simulation.field_names();
    for (std::size_t n = 0; n < names.size(); ++n) {
      std::vector<double> coarse(around.count(), NAN);
      snapshot.read(level, around, *snapshot.find_field(names[n]), coarse.data());
      for_each_cell(box, [&](const Int3& cell) {
        const auto value = [&](const Int3& step) {
          const double beside = coarse[around.offset(coarsen(cell) + step)];
          return std::isnan(beside) ? coarse[around.offset(coarsen(cell))] : beside;
        };
        values[n * box.count() + box.offset(cell)] = physics::prolonged(value, octant_of(cell));
      });
    }
    const HostTally books{simulation.own_books};
    const Settings& settings = simulation.settings();
    for (std::int64_t n = 0; n < box.count(); ++n)
      physics::reconcile_energies({values + n, box.count()}, settings.mesh.geometry.volume(level), settings.gas, books);
  };
}

// Sinks and stars that are still to explode are single objects, and stay whole.
std::vector<Particle> split(const std::vector<Particle>& particles, const BlockTree& tree, std::uint64_t next_id) {
  const Geometry& geometry = tree.geometry();
  std::vector<Particle> parts;
  for (const Particle& whole : particles) {
    if (whole.kind == Kind::sink || (whole.kind == Kind::star && whole.explodes_at != never)) {
      parts.push_back(whole);
      continue;
    }
    const double dx = geometry.spacing(tree[tree.leaf_at(whole.position)].level);
    for (int octant = 0; octant < 8; ++octant) {
      Particle part = whole;
      part.mass /= 8;
      for (int axis = 0; axis < 3; ++axis) {
        const double room =
            minimum(whole.position[axis] - geometry.lower[axis], geometry.upper[axis] - whole.position[axis]);
        part.position[axis] += (octant_offset(octant)[axis] - 0.5) * minimum(dx, room);
      }
      if (octant > 0) {
        part.id = next_id + 7 * whole.id + (octant - 1);
        part.explodes_at = never;
      }
      parts.push_back(part);
    }
  }
  return parts;
}

}  // namespace

int resample_command(const std::filesystem::path& from, const std::filesystem::path& to, const gpu::MpiRanks& ranks) {
  Case finer;
  ranks.together([&] {
    if (std::filesystem::exists(to))
      throw InputError(to.string() + ": this exists already. Choose another name for the new snapshot.");
  });
  const StoredRun stored = open_stored_run(from, ranks);
  ranks.together([&] {
    const Settings coarse = read_stored_case(from, {}).settings;
    const Int3 cells = 2 * coarse.mesh.geometry.cells;
    std::vector<std::string> changes = {fmt::format("mesh.cells=[{},{},{}]", cells.x, cells.y, cells.z)};
    if (coarse.refinement.cell_mass > 0)
      changes.push_back(fmt::format("refinement.cell_mass={}", coarse.refinement.cell_mass / 8));
    finer = read_stored_case(from, changes);
    if (stored.progress.next_id > (std::uint64_t{1} << 59))
      throw InputError(from.string() + ": its ids leave no room for eight times as many.");
  });

  Simulation simulation(finer, make_engine("kokkos", finer.settings, ranks));
  const BlockTree tree = stored_tree(stored.cells, finer.settings.mesh, 2);
  const std::string shortage =
      memory_shortage(finer.settings, static_cast<double>(tree.leaf_cells()), available_memory(ranks));
  if (!shortage.empty()) throw InputError(to.string() + ": " + shortage);
  simulation.progress = stored.progress;
  simulation.progress.dt /= 2;
  simulation.progress.next_id *= 8;
  simulation.engine().load(tree, finer_cells(stored.cells, simulation));
  simulation.engine().add_particles(split(stored.particles, tree, stored.progress.next_id));
  simulation.solve_poisson();
  simulation.survey();
  save_snapshot(to, simulation);
  if (const std::string notice = edition_notice(from); ranks.is_root() && !notice.empty()) fmt::print("{}\n", notice);
  if (ranks.is_root())
    fmt::print("wrote {} leaf cells. Continue with: bettong run {} --restart {}\n", tree.leaf_cells(),
               (to / "case.toml").string(), to.string());
  return 0;
}

}  // namespace bettong::app
