// `bettong resample`: twice the resolution on every level, and eight particles for each.
#include <fmt/format.h>

#include <cmath>

#include "app/commands.hpp"
#include "app/commands/finer_field.hpp"
#include "app/run/checkpoint.hpp"
#include "app/run/lineage.hpp"
#include "app/run/memory_estimate.hpp"
#include "app/run/shell.hpp"
#include "core/error.hpp"
#include "io/snapshot/checksums.hpp"
#include "io/snapshot/field_names.hpp"
#include "physics/mesh/gas_prolongation.hpp"
#include "physics/particles/motion.hpp"
#include "physics/stars/life.hpp"

namespace bettong::app {
namespace {

// Prolongs from the snapshot's same level, with no slope towards a cell that the level lacks.
CellSource finer_cells(const io::Plotfile& snapshot, const Simulation& simulation) {
  return [&](int level, const Box& box, double* values) {
    const Box around = box.coarsened().grown(1);
    const std::vector<std::string> names = simulation.lasting_field_names();
    const int gas_fields = simulation.settings().gas.fields(), all_gas = simulation.settings().gas.all_fields();
    const FieldRules rules = simulation.settings().declared.rules();
    std::vector<double> coarse(names.size() * around.count(), NAN);
    for (std::size_t n = 0; n < names.size(); ++n)
      snapshot.read(level, around, *io::find_state_field(snapshot, names[n]), &coarse[n * around.count()]);
    for_each_cell(box.coarsened(), [&](const Int3& parent) {
      const auto near = [&](const Int3& step) {
        const bool exists = !std::isnan(coarse[around.offset(parent + step)]);
        return ConstCellValues{&coarse[around.offset(exists ? parent + step : parent)], around.count()};
      };
      const auto store = [&](int octant, int n, double value) {
        values[n * box.count() + box.offset(2 * parent + octant_offset(octant))] = value;
      };
      physics::GasProlongation(near).fill(gas_fields, physics::Children::cells, store,
                                          simulation.settings().gas.mass_fractions);
      for (int n = all_gas; n < static_cast<int>(names.size()); ++n)
        for (int octant = 0; octant < 8; ++octant)
          store(octant, n,
                rules.is_constant(n - all_gas)
                    ? near({})[n]
                    : physics::prolonged([&](const Int3& step) { return near(step)[n]; }, octant));
    });
    if (simulation.settings().gas.is_magnetic) fill_finer_field(snapshot, simulation.settings(), level, box, values);
  };
}

// Sinks and stars that shine or are still to explode are single objects, and stay whole.
std::vector<Particle> split(const std::vector<Particle>& particles, const BlockTree& tree, std::uint64_t next_id,
                            const Settings& settings) {
  const Declarations& declared = settings.declared;
  const Geometry& geometry = tree.geometry();
  std::vector<Particle> parts;
  for (const Particle& whole : particles) {
    if (whole.kind == Kind::sink || (whole.kind == Kind::star && whole.explodes_at != never) ||
        (settings.has_lives() && physics::shines(whole, false))) {
      parts.push_back(whole);
      continue;
    }
    const double dx = geometry.spacing(tree[tree.leaf_at(whole.position)].level);
    for (int octant = 0; octant < 8; ++octant) {
      Particle part = whole;
      part.mass /= 8;
      for (std::size_t n = 0; n < declared.columns.size(); ++n)
        if (declared.columns[n].merges == Merges::sum) part.columns[n] /= 8;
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
  for (Particle& part : parts) part.position = physics::below_upper_faces(part.position, geometry);
  return parts;
}

}  // namespace

std::int64_t resample(const std::filesystem::path& from, const std::filesystem::path& to, const gpu::MpiRanks& ranks) {
  Case finer;
  ranks.together([&] {
    if (std::filesystem::exists(to))
      throw InputError(to.string() + ": this exists already. Choose another name for the new snapshot.");
  });
  io::verify_checksums(from, ranks);
  ranks.together([&] {
    const Settings coarse = read_stored_case(from, {}).settings;
    const Int3 cells = 2 * coarse.mesh.geometry.cells;
    std::vector<std::string> changes = outdated_defaults(from, coarse);
    changes.push_back(fmt::format("mesh.cells=[{},{},{}]", cells.x, cells.y, cells.z));
    if (coarse.refinement.cell_mass > 0)
      changes.push_back(fmt::format("refinement.cell_mass={}", coarse.refinement.cell_mass / 8));
    finer = read_stored_case(from, changes);
  });
  const StoredRun stored = open_stored_run(from, ranks, finer.settings.declared);
  if (stored.progress.next_id > (std::uint64_t{1} << 59))
    throw InputError(from.string() + ": its ids leave no room for eight times as many.");

  Simulation simulation(finer, make_engine("kokkos", finer.settings, ranks));
  const BlockTree tree = stored_tree(stored.cells, finer.settings.mesh, 2);
  const std::string shortage =
      memory_shortage(finer.settings, static_cast<double>(tree.leaf_cells()), available_memory(ranks));
  if (!shortage.empty()) throw InputError(to.string() + ": " + shortage);
  simulation.continue_from(stored.progress);
  simulation.progress.dt /= 2;
  simulation.progress.steps = {};
  simulation.progress.next_id *= 8;
  simulation.engine().load(tree, finer_cells(stored.cells, simulation));
  simulation.engine().add_particles(split(stored.particles, tree, stored.progress.next_id, finer.settings));
  simulation.book_field_change(stored.magnetic_energy);
  simulation.engine().apply_limits();
  simulation.solve_poisson();
  simulation.rebase_energy();
  simulation.survey();
  Leg leg = leg_of(Leg::Kind::resample, finer, ranks);
  Lineage lineage;
  ranks.on_root([&] {
    lineage = lineage_of_snapshot(from);
    lineage.logs.clear();
    add_leg(lineage, leg, from);
  });
  simulation.attachments = [&] { return lineage.files(); };
  save_snapshot(to, simulation);
  return tree.leaf_cells();
}

int resample_command(const std::filesystem::path& from, const std::filesystem::path& to, const gpu::MpiRanks& ranks) {
  const std::int64_t cells = resample(from, to, ranks);
  if (const std::string notice = edition_notice(from); ranks.is_root() && !notice.empty()) fmt::print("{}\n", notice);
  if (ranks.is_root())
    fmt::print("wrote {} leaf cells. Continue with: bettong run {} --restart {}\n", cells, for_shell(to / "case.toml"),
               for_shell(to));
  return 0;
}

}  // namespace bettong::app
