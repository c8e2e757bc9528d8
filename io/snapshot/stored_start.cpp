#include "io/snapshot/stored_start.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/error.hpp"
#include "io/input/particle_file.hpp"
#include "io/snapshot/foreign_particles.hpp"
#include "io/snapshot/remap.hpp"
#include "io/snapshot/snapshot_particles.hpp"
#include "io/snapshot/stated_facts.hpp"

namespace bettong::io {

namespace {

int level_for(const Plotfile& file, const PlotLevel& level) {
  int found = 0;
  while ((std::int64_t{file.levels[0].domain.end.x} << found) < level.domain.end.x) ++found;
  return found;
}

void check_units(const std::filesystem::path& path, const Settings& settings, Notices& notices) {
  if (has_other_units(path))
    throw InputError(path.string() + ": its values are not in cgs. Pass it through 'bettong convert'.");
  const std::optional<double> G = constant_in_place_of_units(path);
  if (!G) return;
  const char* cure = "'bettong convert' takes --length-unit, --mass-unit and --time-unit.";
  if (settings.gravity.has_sources() && *G > 0 && magnitude(*G / constants::G - 1) > 1e-3)
    throw InputError(fmt::format("{}: it has G = {:g}, so its values are not in cgs. {}", path.string(), *G, cure));
  notices.push_back(
      fmt::format("{} states constants in place of units, and its values are taken as cgs. {}", path.string(), cure));
}

}  // namespace

int levels_of(const Plotfile& file) { return level_for(file, file.levels.back()); }

std::vector<RefinedRegion> regions_of(const Plotfile& file, int levels, const Geometry& geometry) {
  std::vector<RefinedRegion> regions;
  for (const PlotLevel& level : file.levels) {
    const int own = std::min(level_for(file, level), levels);
    for (std::size_t n = 0; n < level.boxes.size() && own > 0; ++n) {
      RefinedRegion region{own, {}, {}};
      bool is_inside = true;
      for (int axis = 0; axis < 3; ++axis) {
        const double dx = (file.upper - file.lower)[axis] / level.domain.end[axis];
        region.lower[axis] = file.lower[axis] + level.boxes[n].box.begin[axis] * dx;
        region.upper[axis] = file.lower[axis] + level.boxes[n].box.end[axis] * dx;
        is_inside = is_inside && region.lower[axis] < geometry.upper[axis] - 1e-4 * dx &&
                    region.upper[axis] > geometry.lower[axis] + 1e-4 * dx;
      }
      if (is_inside) regions.push_back(region);
    }
  }
  return regions;
}

StoredStart::StoredStart(StartFile options, const Settings& settings, const std::vector<double>& concentrations,
                         Notices& notices)
    : options_(std::move(options)),
      settings_(settings),
      file_(options_.path),
      gas_(file_, settings, concentrations, notices) {
  const std::string name = options_.path.string();
  check_units(options_.path, settings, notices);
  const Geometry& box = settings.mesh.geometry;
  for (int axis = 0; axis < 3; ++axis) {
    const double slack = 1e-4 * (file_.upper - file_.lower)[axis] / file_.levels.back().domain.end[axis];
    if (!(box.lower[axis] > file_.lower[axis] - slack && box.upper[axis] < file_.upper[axis] + slack))
      throw InputError(
          fmt::format("{}: along {} it reaches from {:g} to {:g} cm only. Keep mesh.lower and mesh.upper within that, "
                      "or leave them out.",
                      name, "xyz"[axis], file_.lower[axis], file_.upper[axis]));
  }
  if (settings.time.stop < time())
    throw InputError(fmt::format(
        "{}: the run starts at {:g} s, after time.stop. Raise time.stop, or set initial.time = 0.", name, time()));
  std::vector<std::string> sets;
  for (const ParticleSet& set : file_.particle_sets) {
    sets.push_back(set.name);
    if (set.count > 0 && !takes(set))
      notices.push_back(fmt::format("{}: the start leaves out the particles of '{}'.", name, set.name));
    else if (const std::vector<std::string> unused = unused_columns(set, settings_.declared);
             set.count > 0 && !unused.empty())
      notices.push_back(fmt::format("{}: the start does not use {} of '{}'.", name, fmt::join(unused, ", "), set.name));
  }
  for (const std::string& skipped : options_.skipped)
    if (std::find(sets.begin(), sets.end(), skipped) == sets.end())
      throw InputError(fmt::format("initial.skip: {} has no particle set '{}'.{}", name, excerpt(skipped),
                                   suggestion(skipped, sets)));
}

bool StoredStart::takes(const ParticleSet& set) const {
  return !is_massless(set) &&
         std::find(options_.skipped.begin(), options_.skipped.end(), set.name) == options_.skipped.end();
}

void StoredStart::read_gas(int level, const Box& box, double* values) const {
  remap_gas(file_, gas_, settings_, level, box, values);
}

std::vector<Particle> StoredStart::read_particles(const Communicator& ranks, Notices& notices) const {
  const Geometry& geometry = settings_.mesh.geometry;
  Geometry whole = geometry;
  whole.lower = file_.lower;
  whole.upper = file_.upper;
  std::vector<Particle> particles;
  std::int64_t outside = 0;
  const auto add = [&](Particle p, const ParticleSet& set, std::uint64_t first_id) {
    p.id += first_id;
    p.birth_time += time() - file_.time;
    if (p.explodes_at != never) p.explodes_at += time() - file_.time;
    if (const std::string fault = particle_fault(p, whole); !fault.empty())
      throw InputError(
          fmt::format("{}: particle {} of '{}' {}", options_.path.string(), p.id - first_id, set.name, fault));
    if (geometry.contains(p.position))
      particles.push_back(p);
    else
      ++outside;
  };
  ranks.together([&] {
    std::uint64_t first_id = 0;
    for (const ParticleSet& set : file_.particle_sets) {
      for (const ParticleBox& box : set.boxes)
        if (takes(set) && box.before / (set.count / ranks.size() + 1) == ranks.rank())
          for (const Particle& p : read_snapshot_particles(file_, set, box, settings_.declared)) add(p, set, first_id);
      first_id += set.count > 0 ? ids_per_set : 0;
    }
  });
  if (outside = ranks.sum_of(outside); outside > 0)
    notices.push_back(fmt::format("{}: the start leaves out {} particles that lie outside the mesh.",
                                  options_.path.string(), outside));
  return particles;
}

}  // namespace bettong::io
