// The multigrid solver's stencils over whole blocks.
#include "gpu/gravity/edge_ghosts.hpp"
#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/cell_packs.hpp"
#include "physics/mesh/level_transfer.hpp"

namespace bettong::gpu::simd {
namespace {

struct Stencil {
  Pack centre, xl, xu, yl, yu, zl, zu;

  BETTONG_INLINE Pack neighbours() const { return physics::neighbour_sum(xl, xu, yl, yu, zl, zu); }
  BETTONG_INLINE Pack laplacian() const { return physics::laplacian(centre, neighbours()); }
};

// Levels below the root have smaller blocks than the mesh.
template <class Work>
BETTONG_INLINE void with_level_size(int size, Work work) {
  if constexpr (width <= 4)
    if (size == 4) return work(std::integral_constant<int, 4>{});
  with_block_size(size, work);
}

// A plane of a block's potential, and what lies around it. Moves up plane by plane.
template <int Size>
struct Plane {
  BETTONG_INLINE Plane(const BlockField& potential, int slot)
      : first(block_region(slot, Size, 1).origin), own(potential.data + first) {
    const Region* beyond = potential.beyond + faces * slot;
    for (int face = 0; face < 4; ++face) {
      sides[face] = potential.data + beyond[face].offset(along(axis_of(face), outward_of(face) < 0 ? -1 : Size));
      strides[face] = beyond[face].stride;
    }
    below = potential.data + beyond[4].offset({0, 0, -1});
    top = potential.data + beyond[5].offset({0, 0, Size});
    above = own + area;
  }

  BETTONG_INLINE double end_of(int y, int side) const { return sides[side][y * strides[side].y]; }
  BETTONG_INLINE const double* row(int y) const { return y < 0 ? sides[2] : (y < Size ? own + y * Size : sides[3]); }

  BETTONG_INLINE void move_to(int z) {
    for (int face = 0; face < 4; ++face) sides[face] += strides[face].z;
    first += area;
    below = std::exchange(own, own + area);
    above = z < Size - 1 ? own + area : top;
  }

  static constexpr int area = Size * Size;
  std::int64_t first;  // in the level's arrays
  double* own;
  const double *below, *above, *top, *sides[4];
  Int3 strides[4];
};

// Calls visit(cell, offset in the array, stencil) for each pack, and then finish(z) for its plane.
template <int Size, class Visit, class Finish>
BETTONG_INLINE void for_each_stencil_of_size(const BlockField& potential, int slot, Visit visit, Finish finish) {
  Plane<Size> plane(potential, slot);
  for (int z = 0; z < Size; finish(z), plane.move_to(++z))
    for (int y = 0; y < Size; ++y) {
      const double *row = plane.own + y * Size, *yl = plane.row(y - 1), *yu = plane.row(y + 1);
      Pack before(plane.end_of(y, 0)), here = Pack::load(row);
#pragma GCC unroll 8
      for (int x = 0; x < Size; x += width) {
        const Pack after = x + width < Size ? Pack::load(row + x + width) : Pack(plane.end_of(y, 1));
        visit(Int3{x, y, z}, plane.first + y * Size + x,
              Stencil{here, Pack::window<width - 1>(before, here), Pack::window<1>(here, after), Pack::load(yl + x),
                      Pack::load(yu + x), Pack::load(plane.below + y * Size + x),
                      Pack::load(plane.above + y * Size + x)});
        before = std::exchange(here, after);
      }
    }
}

template <class Visit>
BETTONG_INLINE void for_each_stencil(const BlockField& potential, int slot, Visit visit) {
  with_level_size(potential.size, [&](auto size) BETTONG_INLINE_LAMBDA {
    for_each_stencil_of_size<decltype(size)::value>(potential, slot, visit, [](int /*z*/) {});
  });
}

template <int Size>
[[gnu::flatten]] void residual_block_of_size(const LevelView& level, int slot) {
  const double* source = level.source.data;
  double* restricted = level.residual(slot, {}).first;
  alignas(64) double fine[2][Size][Size];
  for_each_stencil_of_size<Size>(
      level.potential, slot,
      [&](const Int3& cell, std::int64_t at, const Stencil& s) BETTONG_INLINE_LAMBDA {
        (4 * (Pack::load(source + at) - s.laplacian())).store(&fine[cell.z & 1][cell.y][cell.x]);
      },
      [&](int z) BETTONG_INLINE_LAMBDA {
        if (z % 2 == 0) return;
        for (int y = 0; y < Size; y += 2, restricted += Size / 2)
          if constexpr (Size >= 2 * width) {
            for (int x = 0; x < Size; x += 2 * width)
              restricted_pack(&fine[0][y][x], {1, Size, Size * Size}).store(restricted + x / 2);
          } else {
            for (int x = 0; x < Size; x += 2)
              restricted[x / 2] =
                  physics::restricted([&](int n) { return fine[n >> 2][y + ((n >> 1) & 1)][x + (n & 1)]; });
          }
      });
}

// Of two rows, the even cells of one and the odd cells of the other have a colour, and so fill a pack between them.
// Cells of the other colour are stored again unchanged, which a neighbouring block's thread may safely read.
// `Even` is the row of each pair whose even cells change. factor(x, y of that row, y of the other) is of a pack.
template <int Size, int Even, class Factor>
BETTONG_INLINE void relax_plane(const Plane<Size>& plane, const double* source, Factor factor) {
  Pack lower[Size / width];  // the row below a pair as it was, so that no pair waits for the last
  for (int x = 0; x < Size; x += width) lower[x / width] = Pack::load(plane.row(-1) + x);
  for (int y = 0; y < Size; y += 2) {
    const int even = (y + Even) * Size, odd = (y + 1 - Even) * Size;
    const auto changing = [&](const double* values, int x) BETTONG_INLINE_LAMBDA {
      return Pack::alternate(Pack::load(values + even + x), Pack::load(values + odd + x));
    };
    const auto resting = [&](int x) BETTONG_INLINE_LAMBDA {
      return Pack::alternate(Pack::load(plane.own + odd + x), Pack::load(plane.own + even + x));
    };
    const double* upper = plane.row(y + 2);
    Pack before(plane.end_of(y + Even, 0)), here = resting(0);
#pragma GCC unroll 8
    for (int x = 0; x < Size; x += width) {
      const Pack after = x + width < Size ? resting(x + width) : Pack(plane.end_of(y + 1 - Even, 1));
      const Pack below = std::exchange(lower[x / width], Pack::load(plane.own + (y + 1) * Size + x));
      const Pack above = Pack::load(upper + x);
      const Pack neighbours =
          physics::neighbour_sum(Pack::window<width - 1>(before, here), Pack::window<1>(here, after), here,
                                 Even == 0 ? Pack::alternate(below, above) : Pack::alternate(above, below),
                                 changing(plane.below, x), changing(plane.above, x));
      const Pack relaxed =
          physics::relaxed(changing(plane.own, x), neighbours, changing(source, x), factor(x, y + Even, y + 1 - Even));
      Pack::alternate(relaxed, here).store(plane.own + even + x);
      Pack::alternate(here, relaxed).store(plane.own + odd + x);
      before = std::exchange(here, after);
    }
  }
}

template <int Size, class Factor>
BETTONG_INLINE void relax_planes(const LevelView& level, int slot, int colour, Factor factor) {
  Plane<Size> plane(level.potential, slot);
  const double* source = level.source.data;
  for (int z = 0; z < Size; plane.move_to(++z)) {
    const auto in_plane = [&](int x, int even, int odd) BETTONG_INLINE_LAMBDA { return factor(x, even, odd, z); };
    if ((z & 1) == colour)
      relax_plane<Size, 0>(plane, source + plane.first, in_plane);
    else
      relax_plane<Size, 1>(plane, source + plane.first, in_plane);
  }
}

template <int Size>
[[gnu::flatten]] void relax_block_of_size(const LevelView& level, int slot, int colour) {
  const Int3 first = level.blocks[slot].first_cell, rest = level.cells - first - all_axes(Size);
  Int3 lower, upper;  // the weights of the walls that the block touches
  for (int axis = 0; axis < 3; ++axis) {
    lower[axis] = first[axis] == 0 ? level.walls.lower[axis] : 0;
    upper[axis] = rest[axis] == 0 ? level.walls.upper[axis] : 0;
  }
  if (lower == Int3{} && upper == Int3{})
    return relax_planes<Size>(level, slot, colour,
                              [](int, int, int, int) { return Pack(physics::relaxation_factor(0)); });
  double table[7];
  for (int walls = -3; walls <= 3; ++walls) table[3 + walls] = physics::relaxation_factor(walls);
  const auto walls_at = [&](int axis, int index) BETTONG_INLINE_LAMBDA {
    return index == 0 ? lower[axis] : (index == Size - 1 ? upper[axis] : 0);
  };
  relax_planes<Size>(level, slot, colour, [&](int x, int even, int odd, int z) BETTONG_INLINE_LAMBDA {
    const double *of_even = table + 3 + walls_at(2, z) + walls_at(1, even),
                 *of_odd = table + 3 + walls_at(2, z) + walls_at(1, odd);
    Pack factor = Pack::alternate(of_even[0], of_odd[0]);
    if (x == 0) factor = select(Pack::lane_numbers() < 0.5, of_even[lower.x], factor);
    return x + width < Size ? factor : select(Pack::lane_numbers() > width - 1.5, of_odd[upper.x], factor);
  });
}

// Ghosts and given values lie place after place.
template <int Size, int Axis>
BETTONG_INLINE void fill_ghosts_across(const LevelView& level, const EdgeFace& edge, physics::Walls walls) {
  constexpr int strides[] = {1, Size, Size * Size};
  const int outward = outward_of(edge.face), to_inside = -outward * strides[Axis];
  const Int3 first_ghost = along(Axis, outward < 0 ? -1 : Size);
  const double* cells = level.potential.data + block_region(edge.slot, Size, 1).offset(first_ghost) + to_inside;
  const double* given = level.given + edge.given.offset(first_ghost);
  double* ghosts = level.potential.data + level.potential.beyond[faces * edge.slot + edge.face].offset(first_ghost);
  const auto fill_by = [&](auto rule) BETTONG_INLINE_LAMBDA {
    for (int b = 0; b < Size; ++b, cells += strides[Axis == 2 ? 1 : 2], given += Size, ghosts += Size)
      for (int a = 0; a < Size; a += width) {
        const auto inward = [&](int n) BETTONG_INLINE_LAMBDA {
          const double* line = cells + n * to_inside;
          return Axis == 0 ? Pack::of_lanes([&](int lane) BETTONG_INLINE_LAMBDA { return line[(a + lane) * Size]; })
                           : Pack::load(line + a);
        };
        rule(Pack::load(given + a), inward).store(ghosts + a);
      }
  };
  if (edge.is_wall) return fill_by(multigrid::GhostRule(edge, level, walls));
  fill_by([](const Pack& aligned, auto inward)
              BETTONG_INLINE_LAMBDA { return physics::ghost_at_coarser_level(aligned, inward); });
}

}  // namespace

int smallest_level_block() { return std::max(width, 4); }

void relax_block(const LevelView& level, int slot, int colour) {
  with_level_size(level.potential.size,
                  [&](auto size) { relax_block_of_size<decltype(size)::value>(level, slot, colour); });
}

[[gnu::flatten]] void fill_edge_ghosts(const LevelView& level, const EdgeFace& edge, physics::Walls walls) {
  with_level_size(level.potential.size, [&](auto size) {
    constexpr int n = decltype(size)::value;
    if (axis_of(edge.face) == 0) return fill_ghosts_across<n, 0>(level, edge, walls);
    axis_of(edge.face) == 1 ? fill_ghosts_across<n, 1>(level, edge, walls)
                            : fill_ghosts_across<n, 2>(level, edge, walls);
  });
}

void add_laplacian_of_block(const LevelView& level, int slot) {
  double* source = level.source.data;
  for_each_stencil(level.potential, slot, [&](const Int3&, std::int64_t at, const Stencil& s) BETTONG_INLINE_LAMBDA {
    (Pack::load(source + at) + s.laplacian()).store(source + at);
  });
}

void residual_block(const LevelView& level, int slot) {
  with_level_size(level.potential.size, [&](auto size) { residual_block_of_size<decltype(size)::value>(level, slot); });
}

std::pair<double, double> norms_of_block(const LevelView& level, int slot) {
  Pack residual(0), size(0);
  for_each_stencil(level.potential, slot, [&](const Int3&, std::int64_t at, const Stencil& s) BETTONG_INLINE_LAMBDA {
    residual = maximum(residual, physics::residual_size(Pack::load(level.source.data + at) - s.laplacian()));
    size = maximum(size, magnitude(s.centre));
  });
  return {residual.largest(), size.largest()};
}

void add_half_of_block(const LevelView& level, int slot, PaddedField base, PaddedField sum) {
  const int leaf = level.blocks[slot].leaf_slot, last = sum.size - 1;
  const Int3 stride = sum.stride();
  for_each_stencil(level.potential, slot, [&](const Int3& cell, std::int64_t, const Stencil& s) BETTONG_INLINE_LAMBDA {
    const std::int64_t here = &sum(leaf, cell) - sum.data;
    const auto add = [&](std::int64_t at, const Pack& value) BETTONG_INLINE_LAMBDA {
      ((base.data != nullptr ? Pack::load(base.data + at) : 0) + 0.5 * value).store(sum.data + at);
    };
    const auto add_end = [&](std::int64_t at, double value) BETTONG_INLINE_LAMBDA {
      sum.data[at] = (base.data != nullptr ? base.data[at] : 0) + 0.5 * value;
    };
    add(here, s.centre);
    if (cell.x == 0) add_end(here - 1, s.xl.lane(0));
    if (cell.x + width > last) add_end(here + width, s.xu.lane(width - 1));
    if (cell.y == 0) add(here - stride.y, s.yl);
    if (cell.y == last) add(here + stride.y, s.yu);
    if (cell.z == 0) add(here - stride.z, s.zl);
    if (cell.z == last) add(here + stride.z, s.zu);
  });
}

void add_acceleration_of_block(const LevelView& level, int slot, double dx, BlockField base, BlockField sum) {
  const int leaf = level.blocks[slot].leaf_slot;
  for_each_stencil(level.potential, slot, [&](const Int3& cell, std::int64_t, const Stencil& s) BETTONG_INLINE_LAMBDA {
    const auto add = [&](int axis, const Pack& below, const Pack& above) BETTONG_INLINE_LAMBDA {
      const Pack old = base.data != nullptr ? cells_at(base, leaf, cell)[axis] : 0;
      cells_at(sum, leaf, cell).store(axis, old + physics::acceleration_between(below, above, dx));
    };
    add(0, s.xl, s.xu);
    add(1, s.yl, s.yu);
    add(2, s.zl, s.zu);
  });
}

}  // namespace bettong::gpu::simd
