// physics::edges_from_rises with the same bits in 11 instructions instead of 19, where AVX-512 allows.
#pragma once

#include "gpu/simd/twin.hpp"
#include "physics/reconstruction.hpp"

namespace bettong::gpu::simd {

#if defined(__AVX512DQ__)
// The nested minmods vanish unless all four rises have one sign. Their zero is +0, and so is that of 0 - x and 0 + x.
BETTONG_INLINE physics::Edges<Pack> edges_from_rises(const Pack& lower_half, const Pack& across_lower,
                                                     const Pack& upper_half, const Pack& across_upper) {
  const Pack lower = smaller_in_size(lower_half, across_lower), upper = smaller_in_size(upper_half, across_upper);
  const Mask monotonic = have_one_sign_bit(lower_half, across_lower, upper_half, across_upper);
  return {select(monotonic, 0 - smaller_in_size(lower, 2 * upper), 0),
          select(monotonic, 0 + smaller_in_size(upper, 2 * lower), 0)};
}

BETTONG_INLINE physics::Edges<Twin> edges_from_rises(const Twin& a, const Twin& b, const Twin& c, const Twin& d) {
  const physics::Edges<Pack> first = edges_from_rises(a.first, b.first, c.first, d.first);
  const physics::Edges<Pack> second = edges_from_rises(a.second, b.second, c.second, d.second);
  return {{first.lower, second.lower}, {first.upper, second.upper}};
}
#endif

}  // namespace bettong::gpu::simd
