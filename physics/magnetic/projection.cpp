#include "physics/magnetic/projection.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"
#include "core/repro/real.hpp"

namespace bettong::physics {

namespace {

constexpr std::int64_t outside = -1;

// Of a face, in those of the root level.
double area_on(int level) { return power_of_two(-2.0 * level); }

}  // namespace

// A face, as the finer of its cells has it.
struct MeshField::Link {
  std::int64_t below, above;  // cells
  double flux;
  double weight;  // the area over the distance between the centres; zero in a wall
  int axis, level;
  double inside;  // in a face of the domain: the flux by the field at the cell's centre, if only that is known
  bool joins_levels = false;

  // Calls visit(link, drop). The four links of a coarse face lie together and take their mean, since each alone runs
  // obliquely.
  template <class Visit>
  static void for_each_drop(std::vector<Link>& links, const std::vector<double>& potential, Visit visit) {
    for (std::size_t first = 0, count = 0; first < links.size(); first += count) {
      count = links[first].joins_levels ? 4 : 1;
      double drop = 0;
      for (std::size_t n = first; n < first + count; ++n)
        drop += potential[links[n].below + 1] - potential[links[n].above + 1];
      for (std::size_t n = first; n < first + count; ++n) visit(links[n], count == 1 ? drop : 0.25 * drop);
    }
  }
};

MeshField::MeshField(const BlockTree& tree) : geometry_(tree.geometry()) {
  const int per_block = tree.block_size() / tile_size;
  for (int leaf = 0; leaf < tree.leaf_count(); ++leaf) {
    const BlockKey key = tree.key(tree.nth_leaf(leaf));
    for_each_cell(Box{{}, all_axes(per_block)}.shifted(per_block * key.index), [&](const Int3& i) {
      tile_at_[{key.level, i.z, i.y, i.x}] = 0;
    });
  }
  for (auto& [key, number] : tile_at_) {
    const auto [level, z, y, x] = key;
    number = static_cast<std::int64_t>(tiles_.size());
    tiles_.push_back({level, Box{{}, all_axes(tile_size)}.shifted(tile_size * Int3{x, y, z})});
  }
  values_.resize(tiles_.size() * tile_cells * field::faces);
}

std::int64_t MeshField::number_of(int level, const Int3& cell) const {
  const Int3 index = coarsen(cell, 3);
  const auto found = tile_at_.find({level, index.z, index.y, index.x});
  return found == tile_at_.end() ? outside : found->second * tile_cells + tiles_[found->second].cells.offset(cell);
}

std::vector<MeshField::Link> MeshField::find_links() {
  std::vector<Link> links;
  std::int64_t own = 0;
  for (const Tile& tile : tiles_)
    for_each_cell(tile.cells, [&](const Int3& cell) {
      const double area = area_on(tile.level), weight = power_of_two(-1.0 * tile.level);
      for (int face = 0; face < field::faces; ++face) {
        const int axis = face / 2, outward = 2 * (face % 2) - 1;
        const double value = faces_of(own)[face];
        const auto add = [&](std::int64_t other, double on_face, double link_weight) {
          links.push_back({outward > 0 ? own : other, outward > 0 ? other : own, area * on_face, link_weight, axis,
                           tile.level, tile.is_centred ? area * value : 0});
        };
        const Int3 beside = geometry_.wrapped(tile.level, cell + along(axis, outward));
        if (const std::int64_t same = number_of(tile.level, beside); same != outside) {
          if (outward > 0) add(same, 0.5 * (value + faces_of(same)[face ^ 1]), weight);
          continue;
        }
        const double extrapolated =
            tile.is_centred ? value + 0.5 * (value - (*this)(tile.level, cell - along(axis, outward))[face]) : value;
        if (!geometry_.box(tile.level).contains(beside))
          add(outside, extrapolated, reflects(geometry_.face(axis, outward)) ? 0 : 2 * weight);
        else if (const std::int64_t coarser = number_of(tile.level - 1, coarsen(beside)); coarser != outside) {
          add(coarser, extrapolated, weight / 1.5);
          links.back().joins_levels = true;
        }
      }
      ++own;
    });
  // A coarser cell has the lower number.
  const auto group = [](const Link& link) {
    return std::tuple(std::min(link.below, link.above), link.axis, link.below < link.above);
  };
  std::stable_sort(
      std::stable_partition(links.begin(), links.end(), [](const Link& link) { return !link.joins_levels; }),
      links.end(), [&](const Link& a, const Link& b) { return group(a) < group(b); });
  return links;
}

// A centred field that falls towards zero at a wall does not cross it.
void MeshField::settle_walls(std::vector<Link>& links) const {
  const auto side_of = [](const Link& link) { return 2 * link.axis + (link.above == outside ? 1 : 0); };
  double on_wall[field::faces] = {}, inside[field::faces] = {};
  bool is_closed = true;
  for (const Link& link : links) {
    if (link.below != outside && link.above != outside) continue;
    is_closed = is_closed && link.weight == 0;
    on_wall[side_of(link)] += magnitude(link.flux);
    inside[side_of(link)] += magnitude(link.inside);
  }
  double net = 0, size = 0;
  for (Link& link : links) {
    if (link.weight != 0) continue;
    if (on_wall[side_of(link)] < 0.5 * inside[side_of(link)]) link.flux = 0;
    net += link.above == outside ? link.flux : -link.flux;
    size += magnitude(link.flux);
  }
  if (!is_closed || magnitude(net) <= 1e-15 * size) return;
  for (Link& link : links)
    if (link.weight == 0) link.flux -= (link.above == outside ? net : -net) / size * magnitude(link.flux);
}

// Conjugate gradients, preconditioned by the diagonal. Arrays have one more place, first, for all that is outside.
bool MeshField::remove_divergence(std::vector<Link>& links) const {
  const std::size_t count = tiles_.size() * tile_cells + 1;
  const auto area_of = [&](std::size_t n) { return area_on(tiles_[(n - 1) / tile_cells].level); };
  std::vector<double> residual(count), diagonal(count);
  double largest_field = 0;
  bool is_closed = true;
  for (const Link& link : links) {
    residual[link.below + 1] += link.flux;
    residual[link.above + 1] -= link.flux;
    for (const std::int64_t cell : {link.below, link.above}) diagonal[cell + 1] += link.weight;
    largest_field = maximum(largest_field, magnitude(link.flux) / area_on(link.level));
    is_closed = is_closed && (link.weight == 0 || (link.below != outside && link.above != outside));
  }
  double net = 0, whole_area = 0;
  for (std::size_t n = 1; n < count; ++n) {
    net += residual[n];
    whole_area += area_of(n);
  }
  for (std::size_t n = 1; n < count && is_closed; ++n)
    residual[n] -= net / whole_area * area_of(n);  // round-off, which has nowhere to go
  const auto worst = [&] {
    double most = 0;
    for (std::size_t n = 1; n < count; ++n) most = maximum(most, magnitude(residual[n]) / area_of(n));
    return most;
  };
  const double start = worst();
  if (start <= 4e-15 * largest_field) return false;

  std::vector<double> potential(count), direction(count), response(count);
  double last_norm = 1;
  for (std::size_t iteration = 0;
       iteration < count && (iteration % 8 != 0 || worst() > maximum(1e-8 * start, 1e-15 * largest_field));
       ++iteration) {
    double norm = 0, curvature = 0;
    for (std::size_t n = 1; n < count; ++n) norm += residual[n] * (response[n] = residual[n] / diagonal[n]);
    for (std::size_t n = 1; n < count; ++n)
      direction[n] = std::exchange(response[n], 0) + norm / last_norm * direction[n];
    Link::for_each_drop(links, direction, [&](const Link& link, double drop) {
      response[link.below + 1] += link.weight * drop;
      response[link.above + 1] -= link.weight * drop;
      curvature += link.weight * drop * drop;
    });
    if (!(curvature > 0)) break;
    for (std::size_t n = 1; n < count; ++n) {
      potential[n] += norm / curvature * direction[n];
      residual[n] -= norm / curvature * response[n];
    }
    last_norm = norm;
  }
  Link::for_each_drop(links, potential, [](Link& link, double drop) { link.flux -= link.weight * drop; });
  return true;
}

void MeshField::project() {
  std::vector<Link> links = find_links();
  settle_walls(links);
  for (int pass = 0; remove_divergence(links); ++pass)
    if (pass == 10)
      throw InputError("initial: the divergence of the magnetic field could not be removed. Check its values.");
  std::fill(values_.begin(), values_.end(), 0);
  for (const Link& link : links)
    for (const int side : {0, 1})
      if (const std::int64_t cell = side == 0 ? link.above : link.below; cell != outside)
        faces_of(cell)[2 * link.axis + side] += link.flux / area_on(tiles_[cell / tile_cells].level);
}

}  // namespace bettong::physics
