#include "app/audit/sampler.hpp"

#include <algorithm>
#include <set>

#include "physics/gas/reconstruction.hpp"
#include "physics/mesh/refinement_criteria.hpp"
#include "physics/particles/motion.hpp"

namespace bettong::app::audit {

namespace {

// These bound the cost of a sample where particles crowd.
constexpr std::size_t most_particles = 256;
constexpr double most_pieces = 4000;

const std::vector<Held> hydro_inputs = {Held::gas_before_hydro, Held::first_stage, Held::second_stage, Held::marks};

std::vector<Box> alone(const Tile& tile) {
  std::vector<Box> boxes(tile.level + 1);
  boxes.back() = tile.cells;
  return boxes;
}

}  // namespace

void Sampler::read_window(Sample& sample, const std::vector<Held>& wanted, int reach, std::vector<Box> worked,
                          std::vector<Box> read) const {
  sample.window = reference::make_window(engine_.tree(), std::move(worked), reach, std::move(read));
  collect_.cells(wanted, sample.window.held, sample.inputs);
}

void Sampler::read_tile(Sample& sample, const std::vector<Held>& wanted) const {
  collect_.cells(wanted, alone(sample.tile), sample.inputs);
}

// The finer cells whose fluxes replace the tile's.
std::vector<Box> Sampler::with_finer_layer(const Tile& tile) const {
  std::vector<Box> boxes = alone(tile);
  boxes.push_back(reference::existing_part(engine_.tree(), tile.level + 1, tile.cells.refined().grown(1)));
  return boxes;
}

std::vector<Particle> Sampler::some_particles_in(const Tile& tile, const ParticleTest& is_chosen) const {
  std::size_t taken = 0;
  return collect_.particles(tile.level, tile.cells, 0, [&](const Particle& p) {
    return tile.cells.contains(settings_.mesh.geometry.cell_of(tile.level, p.position)) && is_chosen(p) &&
           (p.kind == Kind::sink || ++taken <= most_particles);
  });
}

std::vector<Particle> Sampler::orbiting_sinks() const {
  return settings_.gravity.has_sources() ? gather_by_id(engine_.particles_of(Kind::sink), engine_.ranks())
                                         : std::vector<Particle>();
}

// A particle's update needs all deposits into its stencil, and a deposit needs the crowding of all others there.
void Sampler::open_deposit(Sample& sample, const AnyOperator& acting) const {
  const BlockTree& tree = engine_.tree();
  Tile& tile = sample.tile;
  const int rounds = (acting.needs_eta ? 1 : 0) + (acting.needs_crowding ? 1 : 0);
  const auto stencil = [&](const Particle& p) { return stencil_near(tree, p, acting.radius, tile.level, tile.cells); };
  const auto misses_tile = [&](const Particle& p) {
    const auto [level, cells] = stencil(p);
    return intersection(cells, on_level(tile.cells, tile.level, level)).empty();
  };
  std::vector<Particle>& particles = sample.particles =
      collect_.particles(tile.level, tile.cells, acting.radius, acting.is_active);
  const double width = 2 * acting.radius + 1;
  while (tile.cells.count() > 1 && static_cast<double>(particles.size()) * width * width * width > most_pieces) {
    const Int3 half = tile.cells.extent() / 2,
               towards = stencil(particles[0]).second.begin + all_axes(static_cast<int>(acting.radius));
    const Int3 cell = on_level({towards, towards + all_axes(1)}, stencil(particles[0]).first, tile.level).begin;
    for (int axis = 0; axis < 3; ++axis)
      tile.cells.begin[axis] += cell[axis] >= tile.cells.begin[axis] + half[axis] ? half[axis] : 0;
    tile.cells.end = tile.cells.begin + half;
    particles.erase(std::remove_if(particles.begin(), particles.end(), misses_tile), particles.end());
  }
  Box region = tile.cells;
  for (int round = 0; round < rounds && !particles.empty(); ++round) {
    for (const Particle& particle : particles)
      region = hull(region, on_level(stencil(particle).second, stencil(particle).first, tile.level));
    particles = collect_.particles(tile.level, region, acting.radius, acting.is_active);
  }
  std::vector<Box> read(tree.finest_level() + 1);
  for (const Particle& particle : particles)
    read[stencil(particle).first] = hull(read[stencil(particle).first], stencil(particle).second);
  std::vector<Held> wanted;
  if (sample.stage == Stage::interaction) wanted = {Held::gas, Held::declared, Held::transient};
  if (sample.stage == Stage::interaction && acting.reads_acceleration)
    wanted.insert(wanted.end(), {Held::acceleration, Held::acceleration_of_sinks});
  read_window(sample, wanted, 0, alone(tile), read);
}

// The tile is of the next tree. Its cells are there already, or covered, or yet to be prolonged.
void Sampler::open_regrid(Sample& sample) const {
  const Tile& tile = sample.tile;
  const bool is_new = engine_.tree().covering_block(tile.level, tile.cells.begin)->level < tile.level;
  std::vector<Box> read = alone(is_new ? Tile{tile.level - 1, tile.cells.coarsened().grown(1)} : tile);
  if (settings_.gas.is_magnetic) {  // also what becomes of the cells around it
    read = alone({tile.level, tile.cells.grown(2)});
    if (tile.level > 0) read[tile.level - 1] = tile.cells.coarsened().grown(2);
    read.push_back(reference::existing_part(engine_.tree(), tile.level + 1, tile.cells.refined().grown(2)));
  }
  read_window(sample, {Held::gas, Held::declared, Held::potential, Held::sink_potential}, 0, {}, read);
  sample.particles = some_particles_in(tile, [](const Particle&) { return true; });
}

Sample Sampler::open(Stage stage, const Tile& tile, const Arguments& arguments, const AnyOperator& acting) const {
  Sample sample{stage, tile, arguments};
  if (stage <= Stage::step_limit) {
    sample.name = acting.name;
    sample.parameters = acting.parameters;
    sample.arguments.writes_mask = acting.writes_mask ? 1 : 0;
  }
  const Held potential = arguments.of_sinks != 0 ? Held::sink_potential : Held::potential;
  switch (stage) {
    case Stage::hydro: {
      std::vector<Box> worked = with_finer_layer(tile);
      if (settings_.gas.is_magnetic)
        worked[tile.level] =
            reference::existing_part(engine_.tree(), tile.level, tile.cells.grown(1));  // all cells around its edges
      read_window(sample, hydro_inputs, physics::hydro_reach, worked);
      read_tile(sample, {Held::work_potential});
      break;
    }
    case Stage::step_limit:
      sample.particles = some_particles_in(tile, acting.is_active);
      [[fallthrough]];
    case Stage::on_cells:
      read_window(sample, {Held::gas, Held::declared, Held::transient}, static_cast<int>(acting.radius), alone(tile));
      break;
    case Stage::limits:
    case Stage::star_formation:
      read_window(sample, {Held::gas}, 0, alone(tile));
      break;
    case Stage::acceleration:
      read_window(sample, {Held::potential, Held::sink_potential}, 1, alone(tile));
      break;
    case Stage::open_work:
      read_window(sample, {Held::potential}, 1, alone(tile));
      break;
    case Stage::kick:
      sample.particles = some_particles_in(tile, [](const Particle&) { return true; });
      read_window(sample, {Held::acceleration, Held::acceleration_of_sinks}, sample.particles.empty() ? 0 : 1,
                  alone(tile));
      read_tile(sample, {Held::gas, Held::excess});
      break;
    case Stage::settle_work:
      read_window(sample, {Held::potential}, 1, with_finer_layer(tile));
      collect_.cells({Held::flow, Held::work_potential}, with_finer_layer(tile), sample.inputs);
      read_tile(sample, {Held::gas, Held::excess, Held::marks});
      break;
    case Stage::drift:
      read_window(sample, {}, 0, alone(tile));
      sample.particles = some_particles_in(tile, [&](const Particle& p) {
        return !orbits(p) && physics::axial_speed(p) * arguments.dt <
                                 0.9 * settings_.mesh.geometry.spacing(tile.level);  // so close() finds it
      });
      for (const Particle& sink : arguments.of_sinks != 0 ? orbiting_sinks() : std::vector<Particle>())
        sample.particles.push_back(sink);
      break;
    case Stage::mass_deposit:
    case Stage::interaction:
      open_deposit(sample, acting);
      break;
    case Stage::poisson:
      read_window(sample, {potential, Held::walls}, 1, alone(tile));
      read_tile(sample, {Held::scratch});
      break;
    case Stage::sink_creation:
      read_window(sample, {Held::gas}, tile.level == settings_.finest_level() ? settings_.sink.kernel_radius : 0,
                  alone(tile));
      read_tile(sample, {Held::mask});
      break;
    case Stage::flags:
      read_window(sample, {Held::gas}, settings_.refinement.reads_neighbours() ? 1 : 0, alone(tile));
      sample.particles = collect_.particles(tile.level, tile.cells, 0, [&](const Particle& p) {
        LeafFlags flags;
        physics::flag_particle(p, settings_.mesh.geometry, tile.level, settings_.refinement, flags);
        return !flags.keep.empty();
      });
      break;
    case Stage::regrid:
      open_regrid(sample);
      break;
    case Stage::time_step:
      read_window(sample, {Held::gas, Held::acceleration}, 0, alone(tile));
      sample.particles = some_particles_in(tile, [&](const Particle& p) { return !orbits(p); });
      break;
    case Stage::smoothing:  // see CycleSampler
    case Stage::restriction:
    case Stage::prolongation:
      break;
  }
  return sample;
}

// Each of the three passes carries a fallback one cell further, on whichever level.
void Sampler::widen(Sample& sample) const {
  const Tile& tile = sample.tile;
  std::vector<Box> worked = alone({tile.level, tile.cells.grown(10)});
  if (tile.level > 0) worked[tile.level - 1] = tile.cells.coarsened().grown(5);
  worked.push_back(reference::existing_part(engine_.tree(), tile.level + 1, tile.cells.grown(6).refined()));
  sample.inputs.clear();
  read_window(sample, hydro_inputs, physics::hydro_reach, worked);
  read_tile(sample, {Held::work_potential});
}

std::vector<Held> Sampler::outputs_of(const Sample& sample) const {
  switch (sample.stage) {
    case Stage::hydro:
      if (sample.arguments.whole_flow != 0)
        return {Held::gas, Held::first_stage, Held::second_stage, Held::marks, Held::flow};
      return {Held::gas, Held::first_stage, Held::second_stage, Held::marks};
    case Stage::acceleration:
      return {Held::acceleration, Held::acceleration_of_sinks};
    case Stage::open_work:
      return {Held::work_potential};
    case Stage::kick:
      return {Held::gas, Held::excess};
    case Stage::mass_deposit:
      return {Held::scratch};
    case Stage::interaction:
    case Stage::on_cells:
      if (sample.arguments.writes_mask != 0) return {Held::gas, Held::declared, Held::transient, Held::mask};
      return {Held::gas, Held::declared, Held::transient};
    case Stage::regrid:
      return {Held::gas, Held::declared, Held::potential, Held::sink_potential};
    case Stage::time_step:
      return {Held::rates};
    case Stage::step_limit:
    case Stage::drift:
    case Stage::poisson:
    case Stage::flags:
      return {};
    default:
      return {Held::gas};
  }
}

void Sampler::close(Sample& sample) const {
  const Tile& tile = sample.tile;
  collect_.cells(outputs_of(sample), alone(tile), sample.outputs);
  if (sample.particles.empty() || sample.stage == Stage::mass_deposit || sample.stage == Stage::flags) return;
  std::set<std::uint64_t> ids;
  for (const Particle& particle : sample.particles) ids.insert(particle.id);
  const bool drifts = sample.stage == Stage::drift;
  sample.particles_after = collect_.particles(tile.level, tile.cells.grown(drifts ? 1 : 0), 0, [&](const Particle& p) {
    return !(drifts && orbits(p)) && ids.count(p.id) > 0;
  });
  for (const Particle& sink : drifts&& sample.arguments.of_sinks != 0 ? orbiting_sinks() : std::vector<Particle>())
    sample.particles_after.push_back(sink);
}

}  // namespace bettong::app::audit
