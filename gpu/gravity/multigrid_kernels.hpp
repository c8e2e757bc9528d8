// The kernels of the multigrid solver, each over the blocks of one level.
#pragma once

#include "gpu/gravity/edge_ghosts.hpp"
#include "gpu/gravity/multigrid.hpp"
#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/halo_plan.hpp"
#include "gpu/runtime/loops.hpp"
#include "physics/gravity/gravity.hpp"
#include "physics/mesh/level_transfer.hpp"

namespace bettong::gpu::multigrid {

struct Launch {
  Shape shape;
  std::size_t blocks;
  LevelView level;

  bool suits_vectors() const { return shape == Shape::host && level.potential.size >= simd::smallest_level_block(); }

  // Runs work(slot) over the blocks and returns true, if the explicit SIMD kernels apply.
  template <class Work>
  bool vectorised(const char* label, Work work) const {
    if (!suits_vectors()) return false;
    for_each_on_host(label, static_cast<int>(blocks), [&](int slot, int /*worker*/) { work(slot); });
    return true;
  }

  template <class Body>
  void operator()(const char* label, const Body& body) const {
    for_lanes(label, shape, blocks, all_axes(level.potential.size), body);
  }
};

// A row of the potential and the rows around it.
class Row {
 public:
  BETTONG_INLINE Row(const BlockField& potential, int slot, int y, int z)
      : centre(potential(slot, {0, y, z}).first),
        last_(potential.size - 1),
        ends_{potential.near(slot, {-1, y, z}).first, potential.near(slot, {last_ + 1, y, z}).first},
        rows_{potential.near(slot, {0, y - 1, z}).first, potential.near(slot, {0, y + 1, z}).first,
              potential.near(slot, {0, y, z - 1}).first, potential.near(slot, {0, y, z + 1}).first} {}

  BETTONG_INLINE double neighbours(int x) const {
    return physics::neighbour_sum(*(x > 0 ? centre + x - 1 : ends_[0]), *(x < last_ ? centre + x + 1 : ends_[1]),
                                  rows_[0][x], rows_[1][x], rows_[2][x], rows_[3][x]);
  }
  BETTONG_INLINE double laplacian(int x) const { return physics::laplacian(centre[x], neighbours(x)); }

  double* centre;

 private:
  int last_;
  const double* ends_[2];
  const double* rows_[4];
};

// Of the eight cells from `first` on, by octant.
class ChildLaplacians {
 public:
  BETTONG_INLINE ChildLaplacians(const BlockField& potential, int slot, const Int3& first) {
    for (int octant = 0; octant < 8; octant += 2) {
      const Row row(potential, slot, first.y + octant_offset(octant).y, first.z + octant_offset(octant).z);
      for (int x = 0; x < 2; ++x) values_[octant + x] = row.laplacian(first.x + x);
    }
  }
  BETTONG_INLINE double operator()(int octant) const { return values_[octant]; }

 private:
  double values_[8];
};

// Calls visit(row, first, x) for each of the lane's cells; `first` is the offset of the row in the level's arrays.
template <class Visit>
BETTONG_INLINE void for_each_in_rows(const LevelView& level, const Lane& lane, Visit visit) {
  for (int z = lane.cells.begin.z; z < lane.cells.end.z; ++z)
    for (int y = lane.cells.begin.y; y < lane.cells.end.y; ++y) {
      const Row row(level.potential, lane.item, y, z);
      const std::int64_t first = row.centre - level.potential.data;
      for (int x = lane.cells.begin.x; x < lane.cells.end.x; ++x) visit(row, first, x);
    }
}

// The cells at an edge, their ghosts and their given values, each by its place on the face.
struct EdgeCells {
  BETTONG_INLINE EdgeCells(const EdgeFace& edge, const LevelView& level) {
    const int size = level.potential.size;
    const Int3 first = cell_at_face({}, edge.face, size), first_ghost = first + step_of(edge.face);
    const auto across_face = [&](const Region& region, const Int3& origin) {
      return Region{region.offset(origin), on_face(region.stride, axis_of(edge.face)), 0};
    };
    const Region block = block_region(edge.slot, size, 1);
    cells = across_face(block, first);
    given = across_face(edge.given, first_ghost);
    ghosts = across_face(level.potential.beyond[faces * edge.slot + edge.face], first_ghost);
    outward = dot(block.stride, step_of(edge.face));
  }

  Region cells, given, ghosts;
  int outward;  // the stride of the cells
};

inline void fill_edge_ghosts(const Launch& launch, const DeviceArray<EdgeFace>& list, physics::Walls walls) {
  const LevelView level = launch.level;
  const EdgeFace* edges = list.data();
  const int size = level.potential.size;
  if (launch.suits_vectors())
    return for_each_on_host("edge ghosts", static_cast<int>(list.size()),
                            [&](int item, int /*worker*/) { simd::fill_edge_ghosts(level, edges[item], walls); });
  for_lanes(
      "edge ghosts", launch.shape, list.size(), Int3{size, size, 1}, KOKKOS_LAMBDA(const Lane& lane) {
        const EdgeFace edge = edges[lane.item];
        const EdgeCells at(edge, level);
        double* potential = level.potential.data;
        lane.for_each([&](const Int3& place) {
          const auto inward = [&](int n) { return potential[at.cells.offset(place) - n * at.outward]; };
          potential[at.ghosts.offset(place)] =
              GhostRule(edge, level, walls)(level.given[at.given.offset(place)], inward);
        });
      });
}

// On a CPU. It renews the ghosts at edges too.
inline void relax(const Launch& launch, const DeviceArray<EdgeFace>& edges, physics::Walls kind, int colour) {
  const LevelView level = launch.level;
  const auto of_block = [&](int slot) {
    simd::relax_block(level, slot, colour);
    for (const int edge : level.blocks[slot].edges)
      if (edge != no_edge) simd::fill_edge_ghosts(level, edges.data()[edge], kind);
  };
  if (launch.vectorised("relax", of_block)) return;
  launch(
      "relax", KOKKOS_LAMBDA(const Lane& lane) {
        const Int3 first = level.blocks[lane.item].first_cell;
        for (int z = lane.cells.begin.z; z < lane.cells.end.z; ++z)
          for (int y = lane.cells.begin.y; y < lane.cells.end.y; ++y) {
            const int begin =
                lane.cells.begin.x + (physics::colour_of(first + Int3{lane.cells.begin.x, y, z}) ^ colour);
            if (begin >= lane.cells.end.x) continue;
            const Row row(level.potential, lane.item, y, z);
            const double* source = level.source(lane.item, {0, y, z}).first;
            const int walls = physics::walls_of({1, first.y + y, first.z + z}, level.cells, level.walls);
            const double inside = physics::relaxation_factor(walls),
                         at_lower = physics::relaxation_factor(walls + level.walls.lower.x),
                         at_upper = physics::relaxation_factor(walls + level.walls.upper.x);
            for (int x = begin; x < lane.cells.end.x; x += 2) {
              const double factor =
                  first.x + x == 0 ? at_lower : (first.x + x == level.cells.x - 1 ? at_upper : inside);
              row.centre[x] = physics::relaxed(row.centre[x], row.neighbours(x), source[x], factor);
            }
          }
      });
  fill_edge_ghosts(launch, edges, kind);
}

// The same on a device, where a launch costs more than a ghost. Each thread finds those at edges that it needs.
inline void relax_without_ghosts(const Launch& launch, const DeviceArray<EdgeFace>& list, physics::Walls walls,
                                 int colour) {
  const LevelView level = launch.level;
  const EdgeFace* edges = list.data();
  const int size = level.potential.size;
  for_lanes(
      "relax", Shape::device, launch.blocks, Int3{size / 2, size, size}, KOKKOS_LAMBDA(const Lane& lane) {
        const LevelBlock& block = level.blocks[lane.item];
        Int3 cell{2 * lane.cells.begin.x, lane.cells.begin.y, lane.cells.begin.z};
        cell.x += physics::colour_of(block.first_cell + cell) ^ colour;
        const auto beside = [&](int face) {
          const Int3 step = step_of(face), next = cell + step;
          if (((next.x | next.y | next.z) & -size) == 0 || block.edges[face] == no_edge)
            return level.potential.near(lane.item, next)[0];
          const EdgeFace& edge = edges[block.edges[face]];
          return GhostRule(edge, level, walls)(level.given[edge.given.offset(next)],
                                               [&](int n) { return level.potential(lane.item, cell - n * step)[0]; });
        };
        double& value = level.potential(lane.item, cell)[0];
        value = physics::relaxed(
            value, physics::neighbour_sum(beside(0), beside(1), beside(2), beside(3), beside(4), beside(5)),
            level.source(lane.item, cell)[0],
            physics::relaxation_factor(physics::walls_of(block.first_cell + cell, level.cells, level.walls)));
      });
}

// The mean of four times the residual over the children of each cell.
inline void restrict_residual(const Launch& launch) {
  const LevelView level = launch.level;
  if (launch.vectorised("residual", [&](int slot) { simd::residual_block(level, slot); })) return;
  for_lanes(
      "residual", launch.shape, launch.blocks, all_axes(level.residual.size), KOKKOS_LAMBDA(const Lane& lane) {
        lane.for_each([&](const Int3& parent) {
          const ChildLaplacians laplacian(level.potential, lane.item, 2 * parent);
          level.residual(lane.item, parent)[0] = physics::restricted([&](int octant) {
            return 4 * (level.source(lane.item, 2 * parent + octant_offset(octant))[0] - laplacian(octant));
          });
        });
      });
}

inline void add_laplacian_where_covered(const Launch& launch) {
  const LevelView level = launch.level;
  const auto of_block = [&](int slot) {
    if (level.blocks[slot].leaf_slot == no_slot) simd::add_laplacian_of_block(level, slot);
  };
  if (launch.vectorised("coarse source", of_block)) return;
  launch(
      "coarse source", KOKKOS_LAMBDA(const Lane& lane) {
        if (level.blocks[lane.item].leaf_slot != no_slot) return;
        for_each_in_rows(level, lane, [&](const Row& row, std::int64_t first, int x) {
          level.source.data[first + x] += row.laplacian(x);
        });
      });
}

inline void raise_to_leaf_norms(const Launch& launch, double* norms) {
  const LevelView level = launch.level;
  const auto of_block = [&](int slot) {
    if (level.blocks[slot].leaf_slot == no_slot) return;
    const auto [residual, size] = simd::norms_of_block(level, slot);
    raise_to(norms, residual);
    raise_to(norms + 1, size);
  };
  if (launch.vectorised("residual norm", of_block)) return;
  launch(
      "residual norm", KOKKOS_LAMBDA(const Lane& lane) {
        if (level.blocks[lane.item].leaf_slot == no_slot) return;
        double residual = 0, size = 0;
        for_each_in_rows(level, lane, [&](const Row& row, std::int64_t first, int x) {
          residual = maximum(residual, physics::residual_size(level.source.data[first + x] - row.laplacian(x)));
          size = maximum(size, magnitude(row.centre[x]));
        });
        raise_to(norms, residual);
        raise_to(norms + 1, size);
      });
}

inline std::vector<physics::WallCell> cells_at_faces(const Launch& launch, const std::vector<EdgeFace>& chosen) {
  const LevelView level = launch.level;
  const Box square{{}, {level.potential.size, level.potential.size, 1}};
  const DeviceArray<EdgeFace> list(chosen);
  const DeviceArray<physics::WallCell> cells(chosen.size() * square.count());
  const EdgeFace* edges = list.data();
  physics::WallCell* to = cells.data();
  for_lanes(
      "wall cells", launch.shape, list.size(), square.end, KOKKOS_LAMBDA(const Lane& lane) {
        const EdgeFace edge = edges[lane.item];
        lane.for_each([&](const Int3& place) {
          const Int3 cell = cell_at_face(place, edge.face, level.potential.size);
          to[lane.item * square.count() + square.offset(place)] = {level.blocks[edge.slot].first_cell + cell,
                                                                   level.potential(edge.slot, cell)[0]};
        });
      });
  return cells.read();
}

// Adds a correction from a padded array over the whole of the next level down.
inline void add_whole_correction(const Launch& launch, const double* padded) {
  const LevelView level = launch.level;
  launch(
      "coarse correction", KOKKOS_LAMBDA(const Lane& lane) {
        const Box box = Box{{}, level.cells / 2}.grown(1);
        lane.for_each([&](const Int3& cell) {
          const Int3 index = level.blocks[lane.item].first_cell + cell;
          level.potential(lane.item, cell)[0] += physics::interpolated_correction(
              [&](const Int3& step) { return padded[box.offset(coarsen(index) + step)]; }, octant_of(index));
        });
      });
}

// to = a + sign b, over whole arrays.
inline void combine(Shape shape, double* to, const double* a, double sign, const double* b, std::int64_t count) {
  constexpr int stretch = 4096;
  for_lanes(
      "combine", shape, (count + stretch - 1) / stretch, Int3{stretch, 1, 1}, KOKKOS_LAMBDA(const Lane& lane) {
        const std::int64_t first = std::int64_t{lane.item} * stretch,
                           end = first + lane.cells.end.x < count ? first + lane.cells.end.x : count;
        for (std::int64_t n = first + lane.cells.begin.x; n < end; ++n) to[n] = a[n] + sign * b[n];
      });
}

}  // namespace bettong::gpu::multigrid
