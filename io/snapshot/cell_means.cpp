#include "io/snapshot/cell_means.hpp"

#include <algorithm>

namespace bettong::io {

namespace {

// The cells of one mesh that overlap a box of another.
Box overlapping(const Box& box, const Int3& from, const Int3& to) {
  Box result;
  for (int axis = 0; axis < 3; ++axis) {
    result.begin[axis] = static_cast<int>(std::int64_t{box.begin[axis]} * to[axis] / from[axis]);
    result.end[axis] = static_cast<int>((std::int64_t{box.end[axis]} * to[axis] + from[axis] - 1) / from[axis]);
  }
  return result;
}

// The share of the target cell that a source cell covers.
long double share_of(const Int3& target, const Int3& targets, const Int3& source, const Int3& sources) {
  long double share = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t low = std::int64_t{target[axis]} * sources[axis],
                       own = std::int64_t{source[axis]} * targets[axis];
    share *= static_cast<long double>(std::min(low + sources[axis], own + targets[axis]) - std::max(low, own)) /
             sources[axis];
  }
  return share;
}

}  // namespace

std::vector<double> means_over(const Plotfile& file, int field, const Int3& cells, const Box& box) {
  std::vector<long double> sums(box.count()), weights(box.count());
  std::vector<double> values;
  for (int level = 0; level < static_cast<int>(file.levels.size()); ++level) {
    const Int3 sources = file.levels[level].domain.end;
    const Box region = overlapping(box, cells, sources);
    for (const StoredBox* stored : file.levels[level].boxes_in(region))
      for (const Box& piece : pieces_of(intersection(region, stored->box))) {
        const std::vector<bool> covered = file.covered_cells(level, piece);
        values.resize(piece.count());
        file.read(level, piece, field, values.data());
        for_each_cell(piece, [&](const Int3& source) {
          if (covered[piece.offset(source)]) return;
          for_each_cell(intersection(box, overlapping({source, source + all_axes(1)}, sources, cells)),
                        [&](const Int3& cell) {
                          const long double share = share_of(cell, cells, source, sources);
                          sums[box.offset(cell)] += share * values[piece.offset(source)];
                          weights[box.offset(cell)] += share;
                        });
        });
      }
  }
  std::vector<double> means(box.count());
  for (std::size_t n = 0; n < means.size(); ++n) means[n] = static_cast<double>(sums[n] / weights[n]);
  return means;
}

}  // namespace bettong::io
