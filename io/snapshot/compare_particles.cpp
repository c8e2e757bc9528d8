#include "io/snapshot/compare_particles.hpp"

#include <functional>
#include <numeric>

#include "io/snapshot/differences.hpp"
#include "io/snapshot/foreign_particles.hpp"
#include "io/snapshot/snapshot_particles.hpp"

namespace bettong::io {

namespace {

constexpr std::int64_t particles_in_memory = 1 << 18;

// The particles of one file in a comparison.
struct Side {
  Side(const Plotfile& in_file, const ParticleSet& of_set)
      : file(in_file), set(of_set), columns(common_columns(of_set)) {}

  // A column beyond those of the set is zero.
  double value(const double* row, std::size_t column) const { return column < set.columns.size() ? row[column] : 0; }

  bool has(const std::string& column) const {
    return std::find(columns.begin(), columns.end(), column) != columns.end();
  }

  const Plotfile& file;
  const ParticleSet& set;
  std::vector<std::string> columns;
  std::function<bool(std::uint64_t& id, const double* row)> takes_part;  // may change the id; by default all do
};

// The particles whose scrambled id falls in one of several shares, and their order by id.
std::pair<ParticleRows, std::vector<std::size_t>> read_share(const Side& side, std::uint64_t share,
                                                             std::uint64_t shares) {
  ParticleRows kept;
  const std::size_t width = side.set.columns.size();
  for (const ParticleBox& box : side.set.boxes)
    for (std::int64_t first = 0; first < box.count; first += particles_in_memory) {
      ParticleRows rows =
          side.file.read_particles(side.set, box, first, std::min(particles_in_memory, box.count - first));
      for (std::size_t n = 0; n < rows.ids.size(); ++n) {
        const double* row = &rows.values[n * width];
        if (side.takes_part && !side.takes_part(rows.ids[n], row)) continue;
        if (((rows.ids[n] * 0x9e3779b97f4a7c15) >> 32) % shares != share) continue;
        kept.ids.push_back(rows.ids[n]);
        kept.values.insert(kept.values.end(), row, row + width);
      }
    }
  std::vector<std::size_t> order(kept.ids.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t i, std::size_t j) { return kept.ids[i] < kept.ids[j]; });
  return {std::move(kept), std::move(order)};
}

void compare_particles(const std::string& name, const Side& a, const Side& b, const Pairs& pairs,
                       const Tolerance& tolerance, Comparison& result) {
  std::vector<Accumulator> sums;
  for (const auto& pair : pairs) sums.emplace_back(name + "/" + a.columns[pair.first], true, tolerance);
  const bool single = a.set.format.bytes == 4 || b.set.format.bytes == 4;
  std::int64_t unpaired[2] = {0, 0};
  std::uint64_t least_unpaired[2] = {UINT64_MAX, UINT64_MAX};
  const auto note_unpaired = [&](int side, std::uint64_t id) {
    ++unpaired[side];
    least_unpaired[side] = std::min(least_unpaired[side], id);
  };

  const std::uint64_t shares = std::max(a.set.count, b.set.count) / particles_in_memory + 1;
  for (std::uint64_t share = 0; share < shares; ++share) {
    const auto [rows_a, order_a] = read_share(a, share, shares);
    const auto [rows_b, order_b] = read_share(b, share, shares);
    auto j = order_b.begin();
    for (const std::size_t i : order_a) {
      const std::uint64_t id = rows_a.ids[i];
      for (; j != order_b.end() && rows_b.ids[*j] < id; ++j) note_unpaired(1, rows_b.ids[*j]);
      if (j == order_b.end() || rows_b.ids[*j] != id) {
        note_unpaired(0, id);
        continue;
      }
      const double *in_a = &rows_a.values[i * a.set.columns.size()],
                   *in_b = &rows_b.values[*j++ * b.set.columns.size()];
      for (std::size_t n = 0; n < pairs.size(); ++n)
        sums[n].add(a.value(in_a, pairs[n].first), b.value(in_b, pairs[n].second), 1, single, [&] {
          return Mismatch{0, {}, id, {in_a[0], in_a[1], in_a[2]}};
        });
    }
    for (; j != order_b.end(); ++j) note_unpaired(1, rows_b.ids[*j]);
  }
  for (int side = 0; side < 2; ++side)
    if (unpaired[side] > 0)
      result.structural.push_back(fmt::format("{} of '{}' are only in {}, the first with id {}", unpaired[side], name,
                                              "AB"[side], least_unpaired[side]));
  for (Accumulator& sum : sums) result.differences.push_back(sum.finish());
}

void compare_like_sets(Side a, Side b, const CompareOptions& options, Comparison& result) {
  for (const std::string& name : particle_spin_names)  // format 1 has none, and they are zero there
    if (a.has(name) != b.has(name)) (a.has(name) ? b : a).columns.push_back(name);
  const Pairs pairs = pair_names(a.columns, b.columns, {{}, {}, options.renames}, "particle column", result);
  compare_particles(a.set.name, a, b, pairs, options.tolerance, result);
}

using Sets = std::vector<const ParticleSet*>;

// The set that a start would have taken one of Bettong's particles from, or else the first of its kind.
std::size_t home_of(std::uint64_t id, Kind kind, const Sets& sets) {
  if (const std::size_t place = id / ids_per_set; place > 0 && place < sets.size()) return place;
  for (std::size_t n = 0; n < sets.size(); ++n)
    if (kind_of_set(*sets[n]) == (kind == Kind::remnant ? Kind::star : kind)) return n;
  return 0;
}

// Codes keep different columns, so only those that both have are compared.
void compare_across_codes(Side ours, Side theirs, const Sets& sets, bool ours_is_a, const CompareOptions& options,
                          Comparison& result) {
  const int kind = *ours.set.find_column(particle_kind_name);
  ours.takes_part = [&](std::uint64_t& id, const double* row) {
    const std::size_t home = home_of(id, static_cast<Kind>(row[kind]), sets);
    if (id / ids_per_set == home) id %= ids_per_set;
    return sets[home] == &theirs.set;
  };
  const Side &a = ours_is_a ? ours : theirs, &b = ours_is_a ? theirs : ours;
  Comparison unpaired;
  compare_particles(theirs.set.name, a, b, pair_names(a.columns, b.columns, {{}, {}, options.renames}, "", unpaired),
                    options.tolerance, result);
}

Sets filled_sets(const Plotfile& file, std::vector<std::string>& names) {
  Sets sets;
  for (const ParticleSet& set : file.particle_sets)
    if (set.count > 0) {
      sets.push_back(&set);
      names.push_back(set.name);
    }
  return sets;
}

bool are_ours(const Sets& sets) { return sets.size() == 1 && sets[0]->find_column(particle_kind_name); }

}  // namespace

void compare_particle_sets(const Plotfile& a, const Plotfile& b, const CompareOptions& options, Comparison& result) {
  std::vector<std::string> names_a, names_b;
  const Sets sets_a = filled_sets(a, names_a), sets_b = filled_sets(b, names_b);
  const bool ours_is_a = are_ours(sets_a);
  if (ours_is_a == are_ours(sets_b) || sets_a.empty() || sets_b.empty()) {
    for (const auto& [i, j] : pair_names(names_a, names_b, options, "particle set", result))
      compare_like_sets({a, *sets_a[i]}, {b, *sets_b[j]}, options, result);
    return;
  }
  const Side ours = ours_is_a ? Side(a, *sets_a[0]) : Side(b, *sets_b[0]);
  const Sets& theirs = ours_is_a ? sets_b : sets_a;
  for (const ParticleSet* set : theirs)
    if (is_chosen(set->name, options) || is_chosen(ours.set.name, options))
      compare_across_codes(ours, {ours_is_a ? b : a, *set}, theirs, ours_is_a, options, result);
}

}  // namespace bettong::io
