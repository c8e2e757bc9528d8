#include "io/snapshot/compare.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "io/input/text.hpp"
#include "io/snapshot/cell_means.hpp"
#include "io/snapshot/compare_particles.hpp"
#include "io/snapshot/differences.hpp"
#include "io/snapshot/stated_facts.hpp"

namespace bettong::io {
namespace {

// One of the two files.
struct Mesh {
  const Plotfile& file;
  StatedFacts facts = stated_facts(file);

  bool is_flat() const { return std::count(facts.is_flat.begin(), facts.is_flat.end(), true) > 0; }
};

// Returns whether the domains are the same.
bool compare_domains(const Mesh& one, const Mesh& other, const CompareOptions& options, Comparison& result) {
  const Plotfile &a = one.file, &b = other.file;
  const double slack = std::max(1e-12, 16 * std::max(one.facts.precision, other.facts.precision));
  if (!one.facts.has_time || !other.facts.has_time)
    result.notes.emplace_back("a file states no time, so the times are not compared");
  else if (std::abs(a.time - b.time) > std::max(slack, options.tolerance.relative.value_or(0)) * std::abs(a.time))
    result.structural.push_back(fmt::format("the times are {} and {}", a.time, b.time));
  bool are_same = true;
  for (int axis = 0; axis < 3; ++axis) {
    if (one.facts.is_flat.at(axis) || other.facts.is_flat.at(axis) ||
        std::abs(a.lower[axis] - b.lower[axis]) + std::abs(a.upper[axis] - b.upper[axis]) <=
            slack * (a.upper - a.lower)[axis])
      continue;
    result.structural.push_back(fmt::format("the domains differ along {}", "xyz"[axis]));
    are_same = false;
  }
  return are_same;
}

// Returns the number of levels that can be compared cell by cell.
std::size_t compare_levels(const Plotfile& a, const Plotfile& b, Comparison& result) {
  if (a.levels.size() != b.levels.size())
    result.structural.push_back(fmt::format("A has {} levels and B has {}", a.levels.size(), b.levels.size()));
  std::size_t level = 0;
  for (; level < std::min(a.levels.size(), b.levels.size()); ++level) {
    if (a.levels[level].domain.end == b.levels[level].domain.end) continue;
    result.structural.push_back(fmt::format("the resolutions differ on level {}", level));
    break;
  }
  return level;
}

double factor_from_b_to_a(const Plotfile& a, const Plotfile& b, const std::pair<int, int>& pair) {
  return factor_to_cgs(b.fields[pair.second]) / factor_to_cgs(a.fields[pair.first]);
}

void compare_cell_by_cell(const Mesh& one, const Mesh& other, const Pairs& pairs, std::vector<Accumulator>& sums,
                          Comparison& result) {
  const Plotfile &a = one.file, &b = other.file;
  const std::size_t levels = compare_levels(a, b, result);
  const bool single = std::max(one.facts.precision, other.facts.precision) > 1e-9;
  std::vector<double> in_a, in_b;
  for (int level = 0; level < static_cast<int>(levels); ++level) {
    const double weight = std::pow(a.levels[level].dx.x / a.levels[0].dx.x, 3);
    const auto compare_part = [&](const Box& part) {
      in_a.resize(part.count());
      in_b.resize(part.count());
      for (std::size_t n = 0; n < pairs.size(); ++n) {
        a.read(level, part, pairs[n].first, in_a.data());
        b.read(level, part, pairs[n].second, in_b.data());
        if (const double factor = factor_from_b_to_a(a, b, pairs[n]); factor != 1)
          for (double& value : in_b) value *= factor;
        for_each_cell(part, [&](const Int3& cell) {
          sums[n].add(in_a[part.offset(cell)], in_b[part.offset(cell)], weight, single, [&] {
            return Mismatch{level, cell, 0, a.centre(level, cell)};
          });
        });
      }
      return part.count();
    };
    std::int64_t shared = 0;
    for (const StoredBox& stored : a.levels[level].boxes)
      for (const Box& piece : pieces_of(stored.box))
        for (const StoredBox* beside : b.levels[level].boxes_in(piece))
          shared += compare_part(intersection(piece, beside->box));
    const std::int64_t only_a = a.levels[level].cell_count() - shared, only_b = b.levels[level].cell_count() - shared;
    if (only_a != 0 || only_b != 0)
      result.structural.push_back(
          fmt::format("on level {}, {} cells are only in A and {} only in B", level, only_a, only_b));
  }
}

// Along the axes that both files have, on its root level or its finest.
std::int64_t cells_across(const Mesh& side, const Mesh& other, bool on_finest = false) {
  std::int64_t count = 1;
  for (int axis = 0; axis < 3; ++axis)
    if (!side.facts.is_flat.at(axis) && !other.facts.is_flat.at(axis))
      count *= std::min((on_finest ? side.file.levels.back() : side.file.levels[0]).domain.end[axis], 1 << 20);
  return count;
}

// On the leaf cells of the coarser file. Of two that are as fine, one with more axes is the coarser.
void compare_means(const Mesh& a, const Mesh& b, const Pairs& pairs, std::vector<Accumulator>& sums) {
  const auto fineness = [](const Mesh& side, const Mesh& other) {
    return std::tuple(cells_across(side, other), cells_across(side, other, true), side.facts.is_flat);
  };
  const bool on_a = fineness(a, b) <= fineness(b, a), single = std::max(a.facts.precision, b.facts.precision) > 1e-9;
  const Plotfile &coarse = (on_a ? a : b).file, &fine = (on_a ? b : a).file;
  for (int level = 0; level < static_cast<int>(coarse.levels.size()); ++level)
    for (const StoredBox& stored : coarse.levels[level].boxes)
      for (const Box& piece : pieces_of(stored.box)) {
        const std::vector<bool> covered = coarse.covered_cells(level, piece);
        const Real3 dx = coarse.levels[level].dx;
        std::vector<double> own(piece.count());
        for (std::size_t n = 0; n < pairs.size(); ++n) {
          coarse.read(level, piece, on_a ? pairs[n].first : pairs[n].second, own.data());
          const std::vector<double> means =
              means_over(fine, on_a ? pairs[n].second : pairs[n].first, coarse.levels[level].domain.end, piece);
          const double factor = factor_from_b_to_a(a.file, b.file, pairs[n]);
          for_each_cell(piece, [&](const Int3& cell) {
            const std::int64_t at = piece.offset(cell);
            if (!covered[at])
              sums[n].add((on_a ? own : means)[at], factor * (on_a ? means : own)[at], dx.x * dx.y * dx.z, single, [&] {
                return Mismatch{level, cell, 0, coarse.centre(level, cell)};
              });
          });
        }
      }
}

void compare_cells(const Mesh& a, const Mesh& b, const CompareOptions& options, Comparison& result) {
  const bool share_domain = compare_domains(a, b, options, result);
  const Pairs pairs = pair_names(a.file.fields, b.file.fields, options, "field", result);
  std::vector<Accumulator> sums;
  for (const auto& pair : pairs) sums.emplace_back(a.file.fields[pair.first], false, options.tolerance);
  const bool roots_differ = cells_across(a, b) != cells_across(b, a);
  if (share_domain && (roots_differ || a.is_flat() || b.is_flat() || options.norm_limit)) {
    compare_means(a, b, pairs, sums);
    if (roots_differ || cells_across(a, b, true) != cells_across(b, a, true)) {
      result.notes.emplace_back(
          "the finer file is averaged onto the cells of the coarser; --tolerance judges by norms");
      if (!options.norm_limit) result.structural.emplace_back("the resolutions differ");
    }
  } else {
    compare_cell_by_cell(a, b, pairs, sums, result);
  }
  for (Accumulator& sum : sums) result.differences.push_back(sum.finish());
}

// The name without its axis, for a component of a vector.
std::string vector_of(const std::string& name) {
  const std::size_t set = name.rfind('/') + 1;
  std::string common = common_name(name.substr(set));
  for (const std::string pattern : {"*", "v*", "*mom", "b*", "b*_lower", "b*_upper", "spin_*", "momentum_*"})
    for (const char axis : {'x', 'y', 'z'})
      if (common == std::string(pattern).replace(pattern.find('*'), 1, 1, axis)) return name.substr(0, set) + pattern;
  return name;
}

// A component that is zero but for round-off is measured against its vector.
void share_sizes(std::vector<Difference>& differences) {
  std::map<std::string, double> sizes;
  for (const Difference& d : differences) sizes[vector_of(d.name)] = std::max(sizes[vector_of(d.name)], d.size);
  for (Difference& d : differences) d.size = sizes[vector_of(d.name)];
}

}  // namespace

double Difference::relative(Norm norm) const {
  const double value = norm == Norm::l1 ? l1 : (norm == Norm::l2 ? l2 : linf);
  return value == 0 ? 0 : value / size;
}

bool Comparison::is_identical() const {
  return structural.empty() &&
         std::all_of(differences.begin(), differences.end(), [](auto& d) { return d.differing == 0; });
}

bool Comparison::agrees() const {
  return structural.empty() &&
         std::all_of(differences.begin(), differences.end(), [](auto& d) { return d.beyond_tolerance == 0; });
}

Comparison compare(const Plotfile& a, const Plotfile& b, const CompareOptions& options) {
  const auto holds = [](const Plotfile& file, const std::string& name) {
    return file.find_field(name) || std::any_of(file.particle_sets.begin(), file.particle_sets.end(),
                                                [&](const ParticleSet& set) { return set.name == name; });
  };
  for (const std::string& name : options.fields)
    if (!holds(a, name) && !holds(b, name))
      throw InputError(fmt::format("--fields: neither file has a field '{}'.{} A has {}.", excerpt(name),
                                   suggestion(name, a.fields), fmt::join(a.fields, ", ")));
  Comparison result;
  compare_cells({a}, {b}, options, result);
  compare_particle_sets(a, b, options, result);
  share_sizes(result.differences);
  for (Difference& d : result.differences)
    if (options.norm_limit && d.relative(options.norm) <= *options.norm_limit) d.beyond_tolerance = 0;
  return result;
}

}  // namespace bettong::io
