#include "io/snapshot/compare.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "io/input/text.hpp"
#include "io/snapshot/compare_particles.hpp"
#include "io/snapshot/differences.hpp"

namespace bettong::io {
namespace {

// Returns the number of levels that can be compared cell by cell.
std::size_t compare_domains(const Plotfile& a, const Plotfile& b, const Tolerance& tolerance, Comparison& result) {
  const double slack = a.is_single_precision(0) || b.is_single_precision(0) ? 1e-6 : 1e-12;
  if (std::abs(a.time - b.time) > std::max(slack, tolerance.relative.value_or(0)) * std::abs(a.time))
    result.structural.push_back(fmt::format("the times are {} and {}", a.time, b.time));
  for (int axis = 0; axis < 3; ++axis)
    if (std::abs(a.lower[axis] - b.lower[axis]) + std::abs(a.upper[axis] - b.upper[axis]) >
        slack * (a.upper - a.lower)[axis])
      result.structural.push_back(fmt::format("the domains differ along {}", "xyz"[axis]));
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

void compare_cells(const Plotfile& a, const Plotfile& b, const CompareOptions& options, Comparison& result) {
  const std::size_t levels = compare_domains(a, b, options.tolerance, result);
  const Pairs pairs = pair_names(a.fields, b.fields, options, "field", result);
  std::vector<Accumulator> sums;
  for (const auto& pair : pairs) sums.emplace_back(a.fields[pair.first], false, options.tolerance);
  std::vector<double> in_a, in_b;
  for (int level = 0; level < static_cast<int>(levels); ++level) {
    const double weight = std::pow(a.levels[level].dx.x / a.levels[0].dx.x, 3);
    const bool single = a.is_single_precision(level) || b.is_single_precision(level);
    const auto compare_part = [&](const Box& part) {
      in_a.resize(part.count());
      in_b.resize(part.count());
      for (std::size_t n = 0; n < pairs.size(); ++n) {
        a.read(level, part, pairs[n].first, in_a.data());
        b.read(level, part, pairs[n].second, in_b.data());
        if (const double factor = factor_to_cgs(b.fields[pairs[n].second]) / factor_to_cgs(a.fields[pairs[n].first]);
            factor != 1)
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
        for (const StoredBox* other : b.levels[level].boxes_in(piece))
          shared += compare_part(intersection(piece, other->box));
    const std::int64_t only_a = a.levels[level].cell_count() - shared, only_b = b.levels[level].cell_count() - shared;
    if (only_a != 0 || only_b != 0)
      result.structural.push_back(
          fmt::format("on level {}, {} cells are only in A and {} only in B", level, only_a, only_b));
  }
  for (Accumulator& sum : sums) result.differences.push_back(sum.finish());
}

}  // namespace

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
  compare_cells(a, b, options, result);
  compare_particle_sets(a, b, options, result);
  return result;
}

}  // namespace bettong::io
