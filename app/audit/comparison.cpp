#include "app/audit/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/snapshot/field_names.hpp"
#include "io/snapshot/snapshot_particles.hpp"
#include "physics/particles/motion.hpp"
#include "reference_cpu/sum_check.hpp"

namespace bettong::app::audit {

namespace {

// The sign of a zero counts only in the state, and a value that is not a number is for the run to report.
bool agree(double a, double b, bool is_state = true) {
  return to_bits(a) == to_bits(b) || (!is_state && a == b) || (std::isnan(a) && std::isnan(b));
}

std::string field_name(Held what, int field, const Settings& settings) {
  const GasSettings& gas = settings.gas;
  if (what == Held::declared) return settings.declared.component_names()[field];
  if (what == Held::transient) return fmt::format("the transient value {}", field);
  if (what == Held::mask) return "the mask of sinks";
  constexpr const char* names[held_count] = {"",
                                             "",
                                             "",
                                             "the mark",
                                             "the mass through face",
                                             "the excess of gravity's work",
                                             "the potential of the work towards face",
                                             "potential",
                                             "sink_potential",
                                             "the acceleration along axis",
                                             "the sinks' acceleration along axis",
                                             "the deposit",
                                             "the potential on face",
                                             "",
                                             "",
                                             "",
                                             "",
                                             ""};
  if (what == Held::rates) return field == 0 ? "the rate of signals" : "the rate of the acceleration";
  if (what == Held::first_stage) return io::state_names(gas)[field] + " after the first Runge-Kutta stage";
  if (what == Held::second_stage) return io::state_names(gas)[field] + " after the second Runge-Kutta stage";
  if (is_gas(what)) return io::state_names(gas)[field];
  return names[static_cast<int>(what)] + (fields_of(what, 0) > 1 ? fmt::format(" {}", field) : "");
}

}  // namespace

Comparison::Comparison(const Sample& sample, const Settings& settings) : sample_(sample), settings_(settings) {
  verdict_.counts.blocks = 1;
  verdict_.counts.cells = sample.stage == Stage::drift ? 0 : sample.tile.cells.count();
}

void Comparison::note(const std::string& what, double found, double expected, int rank) {
  if (!verdict_.mismatch) verdict_.mismatch = Mismatch{what, found, expected, rank};
  verdict_.counts.mismatches = 1;
}

std::string Comparison::place(const Int3& cell) const {
  return fmt::format("cell ({}, {}, {}) of level {}", cell.x, cell.y, cell.z, sample_.tile.level);
}

void Comparison::cells(Held what, const reference::Field& expected) {
  const int fields = fields_of(what, settings_);
  for (const Patch& patch : sample_.outputs) {
    if (patch.place.what != what) continue;
    const double* found = patch.values.data();
    for_each_cell(patch.place.cells, [&](const Int3& cell) {
      for (int n = 0; n < fields; ++n, ++found)
        if (const double value = expected[patch.place.level](cell)[n];
            !agree(*found, value, what == Held::gas || what == Held::declared) && !verdict_.mismatch)
          note(field_name(what, n, settings_) + " in " + place(cell), *found, value);
    });
  }
}

void Comparison::particles(std::vector<Particle> expected, bool anywhere) {
  const auto host = [&](const Particle& p) { return settings_.mesh.geometry.cell_of(sample_.tile.level, p.position); };
  const auto in_order = [&](std::vector<Particle> list) {
    list.erase(std::remove_if(list.begin(), list.end(),
                              [&](const Particle& p) { return !anywhere && !sample_.tile.cells.contains(host(p)); }),
               list.end());
    std::sort(list.begin(), list.end(), [&](const Particle& a, const Particle& b) {
      return a.id != b.id ? a.id < b.id : morton_less(host(a), host(b));
    });
    return list;
  };
  const std::vector<Particle> found = in_order(sample_.particles_after);
  expected = in_order(std::move(expected));
  verdict_.counts.particles += static_cast<std::int64_t>(expected.size());
  if (found.size() != expected.size())
    return note("the number of particles around " + place(sample_.tile.cells.begin), static_cast<double>(found.size()),
                static_cast<double>(expected.size()));
  for (std::size_t i = 0; i < found.size(); ++i) {
    const auto compare = [&](const std::string& name, double a, double b) {
      if (!agree(a, b))
        note(fmt::format("{} of particle {} in {}", name, expected[i].id, place(host(expected[i]))), a, b);
    };
    compare("id", static_cast<double>(found[i].id), static_cast<double>(expected[i].id));
    compare("kind", static_cast<int>(found[i].kind), static_cast<int>(expected[i].kind));
    for (int n = 0; n < particle_reals; ++n)
      compare(io::particle_real_names[n], real_of(found[i], n), real_of(expected[i], n));
    for (int axis = 0; axis < 3; ++axis)
      compare(io::particle_spin_names[axis], found[i].spin[axis] + 0.0, expected[i].spin[axis] + 0.0);
    for (std::size_t n = 0; n < settings_.declared.columns.size(); ++n)
      compare(settings_.declared.columns[n].name, found[i].columns[n], expected[i].columns[n]);
  }
}

void Comparison::cradles(const std::vector<Cradle>& expected) {
  const auto in_cell = [](const std::vector<Cradle>& list, const Int3& cell) {
    const auto found = std::find_if(list.begin(), list.end(), [&](const Cradle& c) { return c.cell == cell; });
    return found == list.end() ? Cradle{} : *found;
  };
  for (const std::vector<Cradle>* list : {&sample_.cradles, &expected})
    for (const Cradle& cradle : *list) {
      const Cradle a = in_cell(sample_.cradles, cradle.cell), b = in_cell(expected, cradle.cell);
      if (!agree(a.mass, b.mass)) note("the mass given to stars in " + place(cradle.cell), a.mass, b.mass);
      for (int axis = 0; axis < 3; ++axis)
        if (!agree(a.velocity[axis], b.velocity[axis]))
          note("the velocity given to stars in " + place(cradle.cell), a.velocity[axis], b.velocity[axis]);
    }
}

// A larger block may have flags beyond the tile.
void Comparison::flags(const LeafFlags& expected) {
  for (const auto& [name, found, own] : {std::tuple("refine", sample_.arguments.refine, expected.refine),
                                         std::tuple("keep", sample_.arguments.keep, expected.keep)})
    if (const Box both = hull(found, own);
        both.count() != found.count() || (settings_.mesh.block == tile_size && both.count() != own.count()))
      note(fmt::format("the size of the box to {} around {}", name, place(sample_.tile.cells.begin)),
           static_cast<double>(found.count()), static_cast<double>(own.count()));
}

void Comparison::poisson(const reference::Field& residuals, const reference::Field& on_walls) {
  const Arguments& solve = sample_.arguments;
  const double* face = sample_.faces.data();
  for_each_cell(sample_.tile.cells, [&](const Int3& cell) {
    for (int n = 0; n < 6 && !sample_.faces.empty(); ++n, ++face)
      if (const double found = on_walls[sample_.tile.level](cell)[n]; !agree(found, *face, false))
        note(field_name(Held::walls, n, settings_) + " in " + place(cell), found, *face);
  });
  for_each_cell(sample_.tile.cells, [&](const Int3& cell) {
    if (const double residual = std::abs(residuals[sample_.tile.level](cell)[0]);
        !(residual <= std::min(solve.residual, solve.allowed_residual)))
      note("the bound on the residual of the potential in " + place(cell), solve.residual, residual);
  });
  if (!(std::abs(solve.mass_behind_faces - solve.mass) <= 1e-9 * solve.mass))
    note("the mass behind the open faces", solve.mass_behind_faces, solve.mass);
}

// No cell or particle may ask for a shorter step than the engine found, and one cell must ask for just that.
void Comparison::speeds(const reference::Field& rates) {
  const Speeds& found = sample_.arguments.speeds;
  const Tile& tile = sample_.tile;
  for (int n = 0; n < 2; ++n) {
    const double claimed = n == 0 ? found.signal_rate : found.acceleration_rate;
    double most = 0;
    for_each_cell(tile.cells, [&](const Int3& cell) { most = maximum(most, rates[tile.level](cell)[n]); });
    if (most > claimed || (((sample_.arguments.limits >> n) & 1) != 0 && most != claimed))
      note(fmt::format("the mesh's largest of {}, against the tile from {},", field_name(Held::rates, n, settings_),
                       place(tile.cells.begin)),
           claimed, most);
  }
  for (const Particle& p : sample_.particles)
    if (const double rate = rate_of(physics::axial_speed(p), settings_.mesh.geometry.spacing(tile.level));
        rate > found.particle_rate)
      note(fmt::format("the largest rate of particles, against that of particle {} in {},", p.id,
                       place(settings_.mesh.geometry.cell_of(tile.level, p.position))),
           found.particle_rate, rate);
}

void Comparison::step_limit(double of_tile) {
  if (sample_.arguments.dt > of_tile)
    note(fmt::format("the longest step, against the tile from {},", place(sample_.tile.cells.begin)),
         sample_.arguments.dt, of_tile);
}

void Comparison::sums(const reference::SumCheck& check) {
  for (const SumRecord& record : sample_.sums)
    verdict_.counts.sums += record.level == sample_.tile.level && sample_.tile.cells.contains(record.cell) ? 1 : 0;
  for (const auto& [where, verdict, rank] : check.findings(sample_.tile.level, sample_.tile.cells))
    if (verdict.fault != nullptr)
      note(fmt::format("{} for component {} in {}", verdict.fault, where.component, place(where.cell)), verdict.found,
           verdict.expected, rank);
    else
      ++verdict_.counts.rounding_boundaries;
}

}  // namespace bettong::app::audit
