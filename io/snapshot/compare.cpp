#include "io/snapshot/compare.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/error.hpp"
#include "core/repro/real.hpp"
#include "io/input/text.hpp"
#include "io/snapshot/field_names.hpp"
#include "io/snapshot/snapshot_particles.hpp"

namespace bettong::io {
namespace {

// Numbers in the order of their values; the two zeros are neighbours.
std::uint64_t rank_among_floats(double value, bool single) {
  if (!single) return std::signbit(value) ? ~to_bits(value) : to_bits(value) | (std::uint64_t{1} << 63);
  const auto narrow = static_cast<float>(value);
  std::uint32_t bits = 0;
  std::memcpy(&bits, &narrow, sizeof bits);
  return std::signbit(value) ? ~bits : bits | (1U << 31);
}

class Accumulator {
 public:
  Accumulator(std::string name, bool of_particles, const Tolerance& tolerance) : tolerance_(tolerance) {
    result_.name = std::move(name);
    result_.of_particles = of_particles;
  }

  // where() describes the value; it is called only if it differs.
  template <class Where>
  void add(double a, double b, double weight, bool single, Where where) {
    ++result_.compared;
    weight_ += weight;
    result_.largest_value = std::max(result_.largest_value, std::abs(a));
    if (to_bits(a) == to_bits(b)) return;
    const double gap = std::isnan(a - b) ? HUGE_VAL : std::abs(a - b);
    const std::uint64_t rank_a = rank_among_floats(a, single), rank_b = rank_among_floats(b, single);
    const std::uint64_t ulps = std::max(rank_a, rank_b) - std::min(rank_a, rank_b);
    const bool tolerated =
        gap < HUGE_VAL && (gap <= tolerance_.absolute.value_or(-1) ||
                           (tolerance_.relative && gap <= *tolerance_.relative * std::max(std::abs(a), std::abs(b))) ||
                           (tolerance_.ulps && ulps <= *tolerance_.ulps));
    ++result_.differing;
    result_.beyond_tolerance += tolerated ? 0 : 1;
    result_.max_ulps = std::max(result_.max_ulps, ulps);
    sum_ += static_cast<long double>(weight) * gap;
    sum_of_squares_ += static_cast<long double>(weight) * gap * gap;

    Mismatch here = where();
    here.a = a;
    here.b = b;
    const auto order = [](const Mismatch& m) { return std::make_tuple(m.id, m.level, m.cell.z, m.cell.y, m.cell.x); };
    if (!result_.first || order(here) < order(*result_.first)) result_.first = here;
    if (!result_.worst || gap > result_.linf || (gap == result_.linf && order(here) < order(*result_.worst)))
      result_.worst = here;
    result_.linf = std::max(result_.linf, gap);
  }

  Difference finish() {
    if (weight_ > 0) {
      result_.l1 = static_cast<double>(sum_ / weight_);
      result_.l2 = static_cast<double>(std::sqrt(sum_of_squares_ / weight_));
    }
    return result_;
  }

 private:
  Tolerance tolerance_;
  Difference result_;
  long double weight_ = 0, sum_ = 0, sum_of_squares_ = 0;
};

using Pairs = std::vector<std::pair<int, int>>;

// Pairs up the chosen names, and notes those that lack a partner.
Pairs pair_names(const std::vector<std::string>& a, const std::vector<std::string>& b, const CompareOptions& options,
                 const std::string& what, Comparison& result) {
  const auto is_chosen = [&](const std::string& name) {
    return options.fields.empty() ||
           std::find(options.fields.begin(), options.fields.end(), name) != options.fields.end();
  };
  Pairs pairs;
  std::vector<bool> is_paired(b.size());
  for (std::size_t n = 0; n < a.size(); ++n) {
    const std::string wanted = options.renames.count(a[n]) > 0 ? options.renames.at(a[n]) : a[n];
    auto partner = std::find(b.begin(), b.end(), wanted);
    if (partner == b.end())
      partner = std::find_if(b.begin(), b.end(),
                             [&](const std::string& name) { return common_name(name) == common_name(wanted); });
    if (partner == b.end()) {
      if (is_chosen(a[n])) result.structural.push_back(fmt::format("only A has the {} {}", what, a[n]));
      continue;
    }
    is_paired[partner - b.begin()] = true;
    if (is_chosen(a[n]) || is_chosen(*partner)) pairs.emplace_back(n, partner - b.begin());
  }
  for (std::size_t n = 0; n < b.size(); ++n)
    if (!is_paired[n] && is_chosen(b[n])) result.structural.push_back(fmt::format("only B has the {} {}", what, b[n]));
  return pairs;
}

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
    const Box &in_a = a.levels[level].domain, &in_b = b.levels[level].domain;
    if (in_a.begin == in_b.begin && in_a.end == in_b.end) continue;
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

constexpr std::int64_t particles_in_memory = 1 << 18;

// The particles whose scrambled id falls in one of several shares, and their order by id.
std::pair<ParticleRows, std::vector<std::size_t>> read_share(const Plotfile& file, const ParticleSet& set,
                                                             std::uint64_t share, std::uint64_t shares) {
  ParticleRows kept;
  const std::size_t width = set.columns.size();
  for (const ParticleBox& box : set.boxes)
    for (std::int64_t first = 0; first < box.count; first += particles_in_memory) {
      const ParticleRows rows = file.read_particles(set, box, first, std::min(particles_in_memory, box.count - first));
      for (std::size_t n = 0; n < rows.ids.size(); ++n) {
        if (((rows.ids[n] * 0x9e3779b97f4a7c15) >> 32) % shares != share) continue;
        kept.ids.push_back(rows.ids[n]);
        kept.values.insert(kept.values.end(), rows.values.data() + n * width, rows.values.data() + (n + 1) * width);
      }
    }
  std::vector<std::size_t> order(kept.ids.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t i, std::size_t j) { return kept.ids[i] < kept.ids[j]; });
  return {std::move(kept), std::move(order)};
}

// Format 1 has no columns for the spins, which are zero there.
std::vector<std::string> columns_beside(const ParticleSet& set, const ParticleSet& other) {
  std::vector<std::string> names = set.columns;
  for (const std::string& name : particle_spin_names)
    if (!set.find_column(name) && other.find_column(name)) names.push_back(name);
  return names;
}

double value_of(const ParticleSet& set, const double* row, std::size_t column) {
  return column < set.columns.size() ? row[column] : 0;
}

void compare_particles(const Plotfile& a, const ParticleSet& set_a, const Plotfile& b, const ParticleSet& set_b,
                       const CompareOptions& options, Comparison& result) {
  const std::vector<std::string> names_a = columns_beside(set_a, set_b), names_b = columns_beside(set_b, set_a);
  const Pairs pairs = pair_names(names_a, names_b, options, "particle column", result);
  std::vector<Accumulator> sums;
  for (const auto& pair : pairs) sums.emplace_back(set_a.name + "/" + names_a[pair.first], true, options.tolerance);
  const bool single = set_a.format.bytes == 4 || set_b.format.bytes == 4;
  std::int64_t unpaired[2] = {0, 0};
  std::uint64_t least_unpaired[2] = {UINT64_MAX, UINT64_MAX};
  const auto note_unpaired = [&](int side, std::uint64_t id) {
    ++unpaired[side];
    least_unpaired[side] = std::min(least_unpaired[side], id);
  };

  const std::uint64_t shares = std::max(set_a.count, set_b.count) / particles_in_memory + 1;
  for (std::uint64_t share = 0; share < shares; ++share) {
    const auto [rows_a, order_a] = read_share(a, set_a, share, shares);
    const auto [rows_b, order_b] = read_share(b, set_b, share, shares);
    auto j = order_b.begin();
    for (const std::size_t i : order_a) {
      const std::uint64_t id = rows_a.ids[i];
      for (; j != order_b.end() && rows_b.ids[*j] < id; ++j) note_unpaired(1, rows_b.ids[*j]);
      if (j == order_b.end() || rows_b.ids[*j] != id) {
        note_unpaired(0, id);
        continue;
      }
      const double *in_a = &rows_a.values[i * set_a.columns.size()],
                   *in_b = &rows_b.values[*j++ * set_b.columns.size()];
      for (std::size_t n = 0; n < pairs.size(); ++n)
        sums[n].add(value_of(set_a, in_a, pairs[n].first), value_of(set_b, in_b, pairs[n].second), 1, single, [&] {
          return Mismatch{0, {}, id, {in_a[0], in_a[1], in_a[2]}};
        });
    }
    for (; j != order_b.end(); ++j) note_unpaired(1, rows_b.ids[*j]);
  }
  for (int side = 0; side < 2; ++side)
    if (unpaired[side] > 0)
      result.structural.push_back(fmt::format("{} of '{}' are only in {}, the first with id {}", unpaired[side],
                                              set_a.name, "AB"[side], least_unpaired[side]));
  for (Accumulator& sum : sums) result.differences.push_back(sum.finish());
}

std::vector<const ParticleSet*> filled_sets(const Plotfile& file, std::vector<std::string>& names) {
  std::vector<const ParticleSet*> sets;
  for (const ParticleSet& set : file.particle_sets)
    if (set.count > 0) {
      sets.push_back(&set);
      names.push_back(set.name);
    }
  return sets;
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
  for (const std::string& name : options.fields)
    if (!a.find_field(name) && !b.find_field(name))
      throw InputError(fmt::format("--fields: neither file has a field '{}'.{} A has {}.", excerpt(name),
                                   suggestion(name, a.fields), fmt::join(a.fields, ", ")));
  Comparison result;
  compare_cells(a, b, options, result);
  if (!options.fields.empty()) return result;
  std::vector<std::string> names_a, names_b;
  const std::vector<const ParticleSet*> sets_a = filled_sets(a, names_a), sets_b = filled_sets(b, names_b);
  for (const auto& [i, j] : pair_names(names_a, names_b, options, "particle set", result))
    compare_particles(a, *sets_a[i], b, *sets_b[j], options, result);
  return result;
}

}  // namespace bettong::io
