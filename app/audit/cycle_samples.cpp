#include "app/audit/cycle_samples.hpp"

#include <fmt/format.h>

#include <cmath>

#include "reference_cpu/cycle_parts.hpp"

namespace bettong::app::audit {
namespace {

// One array of one level, from the patches that have it.
class Values {
 public:
  Values(const std::vector<Patch>& patches, Held what, int level) {
    const auto is_own = [&](const Patch& patch) { return patch.place.what == what && patch.place.level == level; };
    for (const Patch& patch : patches)
      if (is_own(patch)) box_ = hull(box_, patch.place.cells);
    values_.assign(box_.count(), NAN);
    for (const Patch& patch : patches)
      if (const Box& cells = patch.place.cells; is_own(patch))
        for_each_cell(cells, [&](const Int3& cell) { values_[box_.offset(cell)] = patch.values[cells.offset(cell)]; });
  }

  double operator()(const Int3& cell) const { return box_.contains(cell) ? values_[box_.offset(cell)] : NAN; }

 private:
  Box box_;
  std::vector<double> values_;
};

}  // namespace

// Across a periodic boundary the patches keep the indices that the box has there.
void CycleSampler::read(const CycleMoment& moment, Held what, int level, const Box& box,
                        std::vector<Patch>& patches) const {
  const Int3 period = level >= 0 ? geometry_.box(level).end : coarsen(geometry_.cells, -level);
  std::vector<Patch::Place> places;
  std::vector<double> values;
  for_each_cell({all_axes(-1), all_axes(2)}, [&](const Int3& image) {
    Int3 shift;
    for (int axis = 0; axis < 3; ++axis) {
      if (image[axis] != 0 && !geometry_.is_periodic(axis)) return;
      shift[axis] = image[axis] * period[axis];
    }
    if (const Box part = intersection(box.shifted(shift), {{}, period}); !part.empty())
      moment.read(what, level, part, [&](const Box& cells, const std::vector<double>& own) {
        places.push_back({what, level, cells.shifted(-1 * shift)});
        values.insert(values.end(), own.begin(), own.end());
      });
  });
  places = ranks_.gather(places);
  values = ranks_.gather(values);
  auto next = values.begin();
  for (const Patch::Place& place : places) {
    patches.push_back({place, {next, next + place.cells.count()}});
    next += place.cells.count();
  }
}

void CycleSampler::read_result(const CycleMoment& moment, Held what, int level, const Box& box) {
  if (planted_ == name_of(sample_.stage)) moment.flip(what, level, (box.begin + box.end) / 2);
  read(moment, what, level, box, sample_.outputs);
}

std::optional<Sample> CycleSampler::take(const CycleMoment& moment) {
  if (moment.level != tile_.level) return std::nullopt;
  const int level = tile_.level;
  const Box &cells = tile_.cells, below = cells.coarsened();
  switch (moment.kind) {
    case CycleMoment::Kind::before_sweep:
      sample_ = {Stage::smoothing, tile_, {}};
      read(moment, Held::cycle_potential, level, cells.grown(2), sample_.inputs);
      read(moment, Held::cycle_source, level, cells.grown(1), sample_.inputs);
      return std::nullopt;
    case CycleMoment::Kind::after_restriction:
      sample_ = {Stage::restriction, tile_, {}};
      read(moment, Held::cycle_potential, level, cells.grown(1), sample_.inputs);
      read(moment, Held::cycle_source, level, cells, sample_.inputs);
      read_result(moment, Held::cycle_source, level - 1, below);
      if (level > 0) read(moment, Held::cycle_potential, level - 1, below.grown(1), sample_.outputs);
      return sample_;
    case CycleMoment::Kind::before_correction:
      sample_ = {Stage::prolongation, tile_, {}};
      read(moment, Held::cycle_potential, level, cells, sample_.inputs);
      read(moment, Held::cycle_change, level - 1, below.grown(1), sample_.inputs);
      return std::nullopt;
    default:
      read_result(moment, Held::cycle_potential, level, cells);
      return sample_;
  }
}

Verdict recompute_cycle(const Sample& sample) {
  const int level = sample.tile.level;
  const Values potential(sample.inputs, Held::cycle_potential, level), source(sample.inputs, Held::cycle_source, level);
  Verdict verdict;
  verdict.counts.blocks = 1;
  const auto compare = [&](Held what, int own_level, const Box& box, auto expected_in) {
    const Values found(sample.outputs, what, own_level);
    for_each_cell(box, [&](const Int3& cell) {
      const double expected = expected_in(cell);
      if (std::isnan(expected)) return;
      ++verdict.counts.cells;
      if (found(cell) == expected || verdict.mismatch) return;
      verdict.counts.mismatches = 1;
      verdict.mismatch = {
          fmt::format("the multigrid's {} in cell ({}, {}, {}) of level {}",
                      what == Held::cycle_source ? "source" : "potential", cell.x, cell.y, cell.z, own_level),
          found(cell), expected};
    });
  };
  if (sample.stage == Stage::smoothing) {
    compare(Held::cycle_potential, level, sample.tile.cells,
            [&](const Int3& cell) { return reference::swept(std::cref(potential), std::cref(source), cell); });
  } else if (sample.stage == Stage::prolongation) {
    const Values change(sample.inputs, Held::cycle_change, level - 1);
    compare(Held::cycle_potential, level, sample.tile.cells,
            [&](const Int3& cell) { return reference::corrected(std::cref(potential), std::cref(change), cell); });
  } else {
    const Values coarse(sample.outputs, Held::cycle_potential, level - 1);
    if (level > 0)
      compare(Held::cycle_potential, level - 1, sample.tile.cells.coarsened(),
              [&](const Int3& cell) { return reference::restricted_potential(std::cref(potential), cell); });
    compare(Held::cycle_source, level - 1, sample.tile.cells.coarsened(), [&](const Int3& cell) {
      const double residual = reference::restricted_residual(std::cref(potential), std::cref(source), cell);
      return level > 0 ? residual + reference::laplacian_at(std::cref(coarse), cell) : residual;
    });
  }
  return verdict;
}

}  // namespace bettong::app::audit
