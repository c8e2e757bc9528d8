// How a Simulation sets up its initial conditions.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "app/run/initial_field.hpp"
#include "app/run/memory_estimate.hpp"
#include "app/run/simulation.hpp"
#include "core/error.hpp"
#include "core/particle_ids.hpp"
#include "core/repro/random.hpp"
#include "io/snapshot/checksums.hpp"
#include "io/snapshot/stored_start.hpp"

namespace bettong::app {

namespace {

void fill_from_problem(const Case& the_case, int level, const Box& box, double* values) {
  const Geometry& geometry = the_case.settings.mesh.geometry;
  const GasSettings& gas = the_case.settings.gas;
  for_each_cell(box, [&](const Int3& index) {
    const problems::GasPoint point = the_case.problem.gas(geometry.centre(level, index), geometry.spacing(level));
    const CellValues cell{values + box.offset(index), box.count()};
    physics::store_conserved(physics::conserved_from(point.density, point.velocity, point.pressure, gas), cell);
    for (int n = 0; n < gas.own_scalars(); ++n)
      cell[field::first_scalar + n] = point.density * (the_case.concentrations[n] + (n == 0 ? point.dye : 0));
  });
}

// The draws of a step before the first are free: no problem takes them.
double noisy_factor(const Case& the_case, std::int64_t stream, int level, const Int3& cell) {
  repro::RandomStream random(the_case.settings.seed, repro::Purpose::initial_conditions, stream, level, cell);
  return 1 + the_case.noise * (2 * random.uniform() - 1);
}

// It keeps the velocity, the temperature and the concentrations.
void add_noise(const Case& the_case, int level, const Box& box, double* values) {
  for_each_cell(box, [&](const Int3& cell) {
    const double factor = noisy_factor(the_case, -1, level, cell);
    for (int n = 0; n < the_case.settings.gas.fields(); ++n) values[n * box.count() + box.offset(cell)] *= factor;
  });
}

}  // namespace

void fill_declared_fields(const Settings& settings, const Box& box, double* values) {
  values += settings.gas.all_fields() * box.count();
  for (const double initial : settings.declared.initial_components())
    values = std::fill_n(values, box.count(), initial);
}

// Each pass evaluates the initial conditions anew, on one more level.
void Simulation::build_initial_mesh(const Settings& wanted, const CellSource& gas, const io::Plotfile* file,
                                    std::vector<Particle> particles) {
  const auto count = static_cast<double>(engine_->ranks().sum_of(static_cast<std::int64_t>(particles.size())));
  const auto refuse_if_too_large = [&](double leaf_cells) {
    const std::string shortage = memory_shortage(wanted, leaf_cells, available_memory, count);
    if (!shortage.empty()) throw InputError("mesh: " + shortage);
  };
  refuse_if_too_large(static_leaf_cells(wanted.mesh));
  BlockTree tree = static_tree(wanted.mesh);
  std::optional<InitialField> magnetic;
  for (int pass = 0;; ++pass) {
    refuse_if_too_large(static_cast<double>(tree.leaf_cells()));
    engine_->ranks().together([&] { magnetic.emplace(case_, tree, file); });
    engine_->load(tree, [&](int level, const Box& box, double* values) {
      std::fill_n(values, wanted.cell_values() * box.count(), 0);
      gas(level, box, values);
      fill_declared_fields(wanted, box, values);
      magnetic->fill(level, box, values);
    });
    engine_->add_particles(std::exchange(particles, {}));
    if (wanted.refinement.max_level == 0 || pass > wanted.refinement.max_level) break;
    tree = adapted_tree(wanted);
    if (tree == engine_->tree()) break;
    particles = engine_->particles();
  }
  if (!magnetic->notice().empty()) notices.push_back(magnetic->notice());
  engine_->regrid(tree);
}

void Simulation::start() {
  const Communicator& ranks = engine_->ranks();
  Settings wanted = settings();
  const std::string shortage =
      memory_shortage(wanted, static_leaf_cells(wanted.mesh), available_memory, announced_particles(case_));
  if (!shortage.empty()) throw InputError("mesh: " + shortage);
  std::vector<Particle> particles;
  std::optional<io::StoredStart> stored;
  if (const std::optional<io::StartFile>& file = case_.problem.file) {
    std::error_code ignored;
    if (ranks.sum_of(ranks.is_root() && std::filesystem::exists(file->path / io::checksums_name, ignored) ? 1 : 0) > 0)
      io::verify_checksums(file->path, ranks);
    ranks.together([&] { stored.emplace(*file, settings(), case_.concentrations, notices); });
    particles = stored->read_particles(ranks, notices);
    admit_particles(particles, settings(), ranks);
    for (const RefinedRegion& region : stored->regions()) wanted.mesh.regions.push_back(region);
  }
  std::vector<Particle> own =
      initial_particles(case_, &notices, last_id_of(particles, ranks), ranks, stored ? stored->time() : 0);
  if (own.size() > particles.size()) particles.swap(own);
  particles.insert(particles.end(), own.begin(), own.end());
  std::vector<Particle>().swap(own);
  for (Particle& particle : particles)
    if (case_.noise > 0) particle.mass *= noisy_factor(case_, -2, 0, {static_cast<int>(particle.id % (1 << 28)), 0, 0});
  continue_from({});
  progress.next_id = 1 + last_id_of(particles, ranks);
  const auto gas = [&](int level, const Box& box, double* values) {
    stored ? stored->read_gas(level, box, values) : fill_from_problem(case_, level, box, values);
    if (case_.noise > 0) add_noise(case_, level, box, values);
  };
  build_initial_mesh(wanted, gas, stored ? &stored->file() : nullptr, std::move(particles));
  if (engine_->speeds().signal_rate == never)
    throw InputError(fmt::format("initial: {} Check the values and their units.", find_invalid_value()));
  progress.time = progress.last_row.time = stored ? stored->time() : 0;
  progress.step = -1;  // so that a fault here is said to be in step 0
  progress.ledger.initial = progress.ledger.current = sum_over_ranks(engine_->survey().sums, ranks);
  apply_limits(any_limit);
  solve_poisson();
  rebase_energy();
  progress.step = 0;
  survey();
}

}  // namespace bettong::app
