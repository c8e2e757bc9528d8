#include "io/snapshot/snapshot_particles.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/error.hpp"
#include "io/snapshot/foreign_particles.hpp"

namespace bettong::io {

namespace {

// Quokka's stages of a star.
constexpr double progenitor = 1, remnant = 2, removed = 4;

}  // namespace

std::vector<std::string> unused_columns(const ParticleSet& set, const Declarations& declared) {
  std::vector<std::string> known = {particle_kind_name, "evolution_stage", "death_time"}, unused;
  known.insert(known.end(), particle_real_names.begin(), particle_real_names.end());
  for (const ColumnDeclaration& column : declared.columns) known.push_back(column.name);
  if (kind_of_set(set) == Kind::sink || set.find_column(particle_kind_name))
    known.insert(known.end(), particle_spin_names.begin(), particle_spin_names.end());
  const std::vector<std::string> columns = common_columns(set);
  for (std::size_t n = 0; n < columns.size(); ++n)
    if (std::find(known.begin(), known.end(), columns[n]) == known.end()) unused.push_back(set.columns[n]);
  return unused;
}

std::vector<Particle> read_snapshot_particles(const Plotfile& snapshot, const ParticleSet& set, const ParticleBox& box,
                                              const Declarations& declared) {
  ParticleSet common;
  common.columns = common_columns(set);
  const auto fault = [&](const std::string& cause) {
    return InputError(fmt::format("{}: the particles of '{}' {}", snapshot.path().string(), set.name, cause));
  };
  std::vector<std::optional<int>> reals, spins, columns;
  for (int n = 0; n < particle_reals; ++n) {
    reals.push_back(common.find_column(particle_real_names[n]));
    if (n <= 6 && !reals[n])
      throw fault(fmt::format("have no {}, only {}. To leave them out, name the set in initial.skip.",
                              particle_real_names[n], fmt::join(set.columns, ", ")));
  }
  for (const std::string& name : particle_spin_names) spins.push_back(common.find_column(name));
  for (const ColumnDeclaration& column : declared.columns) columns.push_back(common.find_column(column.name));
  const std::optional<int> kind = common.find_column(particle_kind_name), stage = common.find_column("evolution_stage"),
                           death = common.find_column("death_time");
  const Kind usual_kind = kind_of_set(set);

  const ParticleRows rows = snapshot.read_particles(set, box, 0, box.count);
  std::vector<Particle> particles;
  for (std::size_t row = 0; row < rows.ids.size(); ++row) {
    const double* values = &rows.values[row * set.columns.size()];
    if (stage && values[*stage] == removed) continue;
    Particle& p = particles.emplace_back();
    p.id = rows.ids[row];
    if (kind && !(values[*kind] >= 0 && values[*kind] <= static_cast<int>(Kind::remnant)))
      throw fault(fmt::format("have the kind {}. The kinds are 0 dark, 1 star, 2 sink and 3 remnant.", values[*kind]));
    p.kind =
        kind ? static_cast<Kind>(values[*kind]) : (stage && values[*stage] == remnant ? Kind::remnant : usual_kind);
    for (int n = 0; n < particle_reals; ++n)
      if (reals[n]) real_of(p, n) = values[*reals[n]];
    for (int axis = 0; axis < 3; ++axis)
      if (spins[axis] && p.kind == Kind::sink) p.spin[axis] = values[*spins[axis]];
    if (p.birth_mass == 0) p.birth_mass = p.mass;
    if (stage && death && values[*stage] == progenitor) p.explodes_at = values[*death];
    declared.fill_columns(p, snapshot.time);
    for (std::size_t n = 0; n < columns.size(); ++n)
      if (columns[n]) p.columns[n] = values[*columns[n]];
  }
  return particles;
}

}  // namespace bettong::io
