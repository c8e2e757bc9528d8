#include "app/audit/stored_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "core/error.hpp"
#include "core/repro/digest.hpp"
#include "io/snapshot/field_names.hpp"
#include "io/snapshot/snapshot_particles.hpp"
#include "physics/particles/motion.hpp"
#include "physics/survey.hpp"

namespace bettong::app::audit {

namespace {

constexpr int part_block = 8;
constexpr std::size_t most_particles = 2000;

// Up to 16^3 cells of a level, with one of its blocks refined if the snapshot refines any, as a mesh of its own.
struct Part {
  int level;
  Box cells;
  std::vector<BlockKey> split{};
  std::vector<Particle> particles{};
};

Part draw_part(const BlockTree& tree, std::mt19937_64& random) {
  const BlockKey leaf = tree.key(tree.nth_leaf(static_cast<int>(random() % tree.leaf_count())));
  Int3 begin = tree.block_size() * leaf.index;
  for (int axis = 0; axis < 3; ++axis)
    begin[axis] = (begin[axis] + static_cast<int>(random() % tree.block_size())) / 16 * 16;
  Part part{leaf.level, intersection({begin, begin + all_axes(16)}, tree.geometry().box(leaf.level))};
  for_each_cell({{}, part.cells.extent() / part_block}, [&](const Int3& index) {
    if (tree.covering_block(leaf.level + 1, 2 * (begin + part_block * index))->level > leaf.level)
      part.split = {{0, index}};
  });
  return part;
}

Case case_of(const Part& part, Case the_case) {
  Settings& settings = the_case.settings;
  const Geometry whole = settings.mesh.geometry;
  const int levels = static_cast<int>(part.split.size());
  const auto corner = [&](const Int3& i) {
    return whole.lower + whole.spacing(part.level) * Real3{1.0 * i.x, 1.0 * i.y, 1.0 * i.z};
  };
  if (part.level + levels != settings.finest_level()) settings.sink.create = settings.star_formation.enabled = false;
  settings.mesh = {{part.cells.extent(),
                    corner(part.cells.begin),
                    corner(part.cells.end),
                    whole.spacing(part.level),
                    {Boundary::outflow, Boundary::outflow, Boundary::outflow}},
                   part_block,
                   {},
                   levels};
  settings.refinement = {};
  settings.sum = {};
  settings.time.stop = never;
  return the_case;
}

// The digest after one step, or why there is none.
std::string step_on(const std::string& engine, const Part& part, const Case& the_case, const StoredRun& stored,
                    const gpu::MpiRanks& ranks) {
  const Settings& settings = the_case.settings;
  Simulation simulation(the_case, make_engine(engine, settings, ranks));
  const std::vector<std::string> names = simulation.lasting_field_names();
  simulation.engine().load(
      {settings.mesh.geometry, part_block, part.split}, [&](int level, const Box& box, double* values) {
        const auto read = [&](int from, int to, const Int3& shift) {
          stored.cells.read(part.level + level, box.shifted((1 << level) * part.cells.begin + shift),
                            io::find_state_field(stored.cells, names[from]).value(), values + to * box.count());
        };
        std::fill_n(values, settings.cell_values() * box.count(), 0);
        for (int n = 0; n < settings.gas.all_fields() + settings.declared.components(); ++n) read(n, n, {});
        // A covered cell's copy of a face differs from a leaf's by round-off, and here both may be leaves.
        for (int axis = 0; axis < 3 && settings.gas.is_magnetic; ++axis)
          read(settings.gas.fields() + 2 * axis, settings.gas.fields() + 2 * axis + 1, along(axis, 1));
      });
  std::vector<Particle> particles;
  for (Particle particle : part.particles)
    if (settings.mesh.geometry.contains(particle.position)) {
      particle.position = physics::below_upper_faces(particle.position, settings.mesh.geometry);
      particles.push_back(particle);
    }
  simulation.engine().add_particles(std::move(particles));
  simulation.continue_from(stored.progress);
  try {
    simulation.solve_poisson();
    simulation.survey();
    simulation.step();
  } catch (const RunError& error) {
    return error.what();
  }
  return simulation.digest();
}

// Adds the snapshot up into its digest and its totals, and hands the parts their particles.
std::string add_up(const io::Plotfile& snapshot, const BlockTree& tree, const Settings& settings, Totals& totals,
                   std::vector<Part>& parts) {
  const GasSettings& gas = settings.gas;
  repro::Digest digest;
  HostBooks sums{totals};
  const Geometry& geometry = tree.geometry();
  const int fields = snapshot.find_field(gas.is_magnetic ? "eden" : "temperature").value();  // the first derived one
  std::vector<double> values(fields * tree.box(0).count());
  for (int leaf = 0; leaf < tree.leaf_count(); ++leaf) {
    const BlockKey key = tree.key(tree.nth_leaf(leaf));
    const Box box = tree.box(0).shifted(tree.block_size() * key.index);
    for (int n = 0; n < fields; ++n)
      snapshot.read(key.level, box, *io::find_state_field(snapshot, snapshot.fields[n]), &values[n * box.count()]);
    for_each_cell(box, [&](const Int3& cell) {
      const ConstCellValues own{&values[box.offset(cell)], box.count()};
      digest.add_cell(key.level, cell, own, fields);
      physics::survey_cell(own, geometry.offset_from_middle(key.level, cell), geometry.volume(key.level), sums);
      if (gas.is_magnetic) physics::survey_field(own, geometry.volume(key.level), gas, sums);
    });
  }
  for (const io::ParticleSet& set : snapshot.particle_sets)
    for (const io::ParticleBox& box : snapshot.share_of_particles(set, Communicator()))
      for (const Particle& particle : io::read_snapshot_particles(snapshot, set, box, settings.declared)) {
        digest.add_particle(particle);
        physics::survey_particle(particle, sums);
        for (Part& part : parts)
          if (part.particles.size() < most_particles &&
              part.cells.contains(geometry.cell_of(part.level, particle.position)))
            part.particles.push_back(particle);
      }
  return digest.finish(Communicator());
}

void check_contents(const std::filesystem::path& path, int blocks, const gpu::MpiRanks& ranks, SnapshotCheck& check) {
  const StoredRun stored = open_stored_cells(path, ranks);
  const Case the_case = read_stored_case(path, {});
  const BlockTree tree = stored_tree(stored.cells, the_case.settings.mesh, 1);
  std::mt19937_64 random(stored.progress.step);
  std::vector<Part> parts;
  while (static_cast<int>(parts.size()) < blocks) parts.push_back(draw_part(tree, random));

  Ledger ledger = stored.progress.ledger;
  ledger.current = Totals(survey_slot::count);
  check.digest = add_up(stored.cells, tree, the_case.settings, ledger.current, parts);
  check.step = stored.progress.step;
  check.time = stored.progress.time;
  check.cells = tree.leaf_cells();
  check.particles = static_cast<std::int64_t>(ledger.particle_count());
  check.edition = stored_edition(path).value_or(1);
  check.warnings = stored.progress.warnings;
  check.progress = stored.progress;
  check.initial_totals = to_tallies(stored.progress.ledger.initial);
  check.gas_mass = ledger.current[survey_slot::gas + column::mass].rounded();
  check.the_case = io::read_bytes(path / "case.toml", "case", 1 << 30);
  check.lineage = read_lineage(path);
  if (check.digest != stored.digest)
    check.faults.push_back(
        fmt::format("its cells and particles have the digest {}, and it states {}.", check.digest, stored.digest));
  for (int n = 0; n < column::conserved; ++n)
    check.ledger_residual = maximum(check.ledger_residual, ledger.relative_residual(n));
  if (!(check.ledger_residual <= largest_ledger_residual))
    check.faults.push_back(
        fmt::format("its ledger does not close: the residual is {:.1e} of the total.", check.ledger_residual));

  for (const Part& part : parts) {
    const Case own = case_of(part, the_case);
    const std::string fast = step_on("kokkos", part, own, stored, ranks),
                      reference = step_on("reference", part, own, stored, ranks);
    const Int3 at = part.cells.begin;
    if (fast != reference)
      check.faults.push_back(fmt::format(
          "a step from cell ({}, {}, {}) of level {} gives {} on the Kokkos engine, and {} on the reference engine.",
          at.x, at.y, at.z, part.level, fast, reference));
    if (fast.find(' ') != std::string::npos) continue;  // both failed alike, which confirms nothing
    ++check.sampled_blocks;
    check.sampled_cells +=
        part.cells.count() + static_cast<std::int64_t>(part.split.size()) * 7 * part_block * part_block * part_block;
  }
}

}  // namespace

SnapshotCheck check_snapshot(const std::filesystem::path& path, int blocks, const gpu::MpiRanks& ranks) {
  SnapshotCheck check{path.filename().string()};
  try {
    check_contents(path, blocks, ranks, check);
  } catch (const InputError& error) {
    check.faults.emplace_back(error.what());
  } catch (const RunError& error) {
    check.faults.emplace_back(error.what());
  }
  return check;
}

}  // namespace bettong::app::audit
