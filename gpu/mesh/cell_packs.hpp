// The cells of a block, a SIMD pack at a time.
#pragma once

#include "gpu/mesh/block_field.hpp"
#include "gpu/runtime/pack.hpp"
#include "physics/mesh/level_transfer.hpp"

namespace bettong::gpu::simd {

// Returns work(size), with the size of a block as a type.
template <class Work>
BETTONG_INLINE auto with_block_size(int size, Work work) {
  if (size == 8) return work(std::integral_constant<int, 8>{});
  if (size == 16) return work(std::integral_constant<int, 16>{});
  return size == 32 ? work(std::integral_constant<int, 32>{}) : work(std::integral_constant<int, 64>{});
}

// A pack of cells, indexed by field.
struct Cells {
  double* first;
  int size;

  BETTONG_INLINE Pack operator[](int n) const { return Pack::load(first + n * size); }
  BETTONG_INLINE Vec3<Pack> vector(int n) const { return {(*this)[n], (*this)[n + 1], (*this)[n + 2]}; }
  BETTONG_INLINE void store(int n, const Pack& value) const { value.store(first + n * size); }
};

BETTONG_INLINE Cells cells_at(const BlockField& values, int slot, const Int3& cell) {
  return {values(slot, cell).first, values.size};
}

// Field n of the cells one step away from the pack `own`, which starts at `first`.
BETTONG_INLINE Pack pack_beside(const BlockField& values, int slot, const Cells& own, const Int3& first,
                                const Int3& step, int n) {
  if (step.x < 0) return Pack::window<width - 1>(values.near(slot, first + step)[n], own[n]);
  if (step.x > 0) return Pack::window<1>(own[n], values.near(slot, first + along(0, width))[n]);
  return step == Int3{} ? own[n] : Pack::load(&values.near(slot, first + step)[n]);
}

// The means of the children that start at `first`.
BETTONG_INLINE Pack restricted_pack(const double* first, const Int3& stride) {
  return physics::restricted([&](int octant) BETTONG_INLINE_LAMBDA {
    const double* row = first + dot(stride, octant_offset(octant & 6));
    const Pack lower = Pack::load(row), upper = Pack::load(row + width);
    return octant % 2 == 0 ? Pack::every_second<0>(lower, upper) : Pack::every_second<1>(lower, upper);
  });
}

// Calls visit(cells, index of the first).
template <class Visit>
BETTONG_INLINE void for_each_pack(const BlockField& gas, int slot, Visit visit) {
  double* row = gas(slot, {}).first;
  for (int z = 0; z < gas.size; ++z)
    for (int y = 0; y < gas.size; ++y, row += gas.fields * gas.size)
      for (int x = 0; x < gas.size; x += width) visit(Cells{row + x, gas.size}, Int3{x, y, z});
}

}  // namespace bettong::gpu::simd
