// The multigrid solver's stencils over whole blocks.
#include "core/repro/portable_math.hpp"
#include "gpu/gravity/vector_kernels.hpp"
#include "gpu/mesh/cell_packs.hpp"
#include "gpu/mesh/halo_plan.hpp"
#include "physics/gravity/poisson.hpp"

namespace bettong::gpu::simd {
namespace {

struct Stencil {
  Pack centre, xl, xu, yl, yu, zl, zu;

  BETTONG_INLINE Pack neighbours() const { return physics::neighbour_sum(xl, xu, yl, yu, zl, zu); }
  BETTONG_INLINE Pack laplacian() const { return physics::laplacian(centre, neighbours()); }
};

// Unrolled, a row pays once for its addresses, walls and colour.
template <int Size, class Visit>
BETTONG_INLINE void for_each_stencil_of_size(const BlockField& potential, int slot, Visit visit) {
  constexpr int plane = Size * Size;
  const double* data = potential.data;
  Region beyond[faces];
  std::copy_n(potential.beyond + faces * slot, faces, beyond);
  std::int64_t first = block_region(slot, Size, 1).origin;
  for (int z = 0; z < Size; ++z)
    for (int y = 0; y < Size; ++y, first += Size) {
      const double* row = data + first;
      const double* yl = y > 0 ? row - Size : data + beyond[2].offset({0, -1, z});
      const double* yu = y < Size - 1 ? row + Size : data + beyond[3].offset({0, Size, z});
      const double* zl = z > 0 ? row - plane : data + beyond[4].offset({0, y, -1});
      const double* zu = z < Size - 1 ? row + plane : data + beyond[5].offset({0, y, Size});
      Pack before(data[beyond[0].offset({-1, y, z})]), here = Pack::load(row);
#pragma GCC unroll 8
      for (int x = 0; x < Size; x += width) {
        const Pack after = x + width < Size ? Pack::load(row + x + width) : Pack(data[beyond[1].offset({Size, y, z})]);
        visit(Int3{x, y, z}, first + x,
              Stencil{here, Pack::window<width - 1>(before, here), Pack::window<1>(here, after), Pack::load(yl + x),
                      Pack::load(yu + x), Pack::load(zl + x), Pack::load(zu + x)});
        before = here;
        here = after;
      }
    }
}

// Calls visit(cell, offset in the array, stencil) for each pack. It may overwrite the pack that it is given.
template <class Visit>
BETTONG_INLINE void for_each_stencil(const BlockField& potential, int slot, Visit visit) {
  with_block_size(potential.size, [&](auto size) BETTONG_INLINE_LAMBDA {
    for_each_stencil_of_size<decltype(size)::value>(potential, slot, visit);
  });
}

}  // namespace

// Cells of the other colour are stored again unchanged, which a neighbouring block's thread may safely read.
void relax_block(const LevelView& level, int slot, int colour) {
  const Int3 first = level.blocks[slot].first_cell;
  const Pack lane = Pack::lane_numbers();
  const Mask even = magnitude(lane - 2 * repro::nearest_whole(0.5 * lane)) < 0.5;
  const Mask of_colour[2] = {even, !even};
  double table[7];
  for (int walls = -3; walls <= 3; ++walls) table[3 + walls] = physics::relaxation_factor(walls);
  const double* factors = table + 3;
  const Int3 lower = level.walls.lower, upper = level.walls.upper;
  const Int3 last = level.cells - all_axes(1) - first;
  double* potential = level.potential.data;
  const double* source = level.source.data;
  for_each_stencil(level.potential, slot,
                   [&](const Int3& cell, std::int64_t at, const Stencil& s) BETTONG_INLINE_LAMBDA {
                     const int walls = (cell.y == -first.y ? lower.y : (cell.y == last.y ? upper.y : 0)) +
                                       (cell.z == -first.z ? lower.z : (cell.z == last.z ? upper.z : 0));
                     Pack factor(factors[walls]);
                     if (cell.x == -first.x) factor = select(lane < 0.5, Pack(factors[walls + lower.x]), factor);
                     if (cell.x + width > last.x)
                       factor = select(lane > width - 1.5, Pack(factors[walls + upper.x]), factor);
                     const Pack relaxed = physics::relaxed(s.centre, s.neighbours(), Pack::load(source + at), factor);
                     select(of_colour[physics::colour_of(cell) ^ colour], relaxed, s.centre).store(potential + at);
                   });
}

void residual_block(const LevelView& level, int slot) {
  for_each_stencil(level.potential, slot, [&](const Int3&, std::int64_t at, const Stencil& s) BETTONG_INLINE_LAMBDA {
    (4 * (Pack::load(level.source.data + at) - s.laplacian())).store(level.work.data + at);
  });
}

std::pair<double, double> norms_of_block(const LevelView& level, int slot) {
  Pack residual(0), size(0);
  for_each_stencil(level.potential, slot, [&](const Int3&, std::int64_t at, const Stencil& s) BETTONG_INLINE_LAMBDA {
    residual = maximum(residual, physics::residual_size(Pack::load(level.source.data + at) - s.laplacian()));
    size = maximum(size, magnitude(s.centre));
  });
  return {residual.largest(), size.largest()};
}

void add_acceleration_of_block(const LevelView& level, int slot, double dx, const BlockField& acceleration) {
  const int leaf = level.blocks[slot].leaf_slot;
  for_each_stencil(level.potential, slot, [&](const Int3& cell, std::int64_t, const Stencil& s) BETTONG_INLINE_LAMBDA {
    const CellValues to = acceleration(leaf, cell);
    const auto add = [&](int axis, const Pack& below, const Pack& above) {
      (Pack::load(&to[axis]) + physics::acceleration_between(below, above, dx)).store(&to[axis]);
    };
    add(0, s.xl, s.xu);
    add(1, s.yl, s.yu);
    add(2, s.zl, s.zu);
  });
}

}  // namespace bettong::gpu::simd
