// physics::edges_from_rises with the same bits and less work. Its nested minmods vanish unless all four rises have one
// sign. Their zero is +0, and so is that of 0 - x and 0 + x.
#pragma once

#include "gpu/runtime/pack.hpp"
#include "physics/gas/reconstruction.hpp"

namespace bettong::gpu::simd {

#if defined(__AVX512DQ__)
// 11 instructions instead of 19.
BETTONG_INLINE physics::Edges<Pack> edges_from_rises(const Pack& lower_half, const Pack& across_lower,
                                                     const Pack& upper_half, const Pack& across_upper) {
  const Pack lower = smaller_in_size(lower_half, across_lower), upper = smaller_in_size(upper_half, across_upper);
  const Mask monotonic = have_one_sign_bit(lower_half, across_lower, upper_half, across_upper);
  return {select(monotonic, 0 - smaller_in_size(lower, 2 * upper), 0),
          select(monotonic, 0 + smaller_in_size(upper, 2 * lower), 0)};
}
#else
// Mirrored so that the gas rises: 6 minima and maxima instead of 16, which compete with products for the same units.
BETTONG_INLINE physics::Edges<Pack> edges_from_rises(const Pack& lower_half, const Pack& across_lower,
                                                     const Pack& upper_half, const Pack& across_upper) {
  const auto mirrored = [&](const Pack& rise) BETTONG_INLINE_LAMBDA { return times_sign_of(rise, across_upper); };
  const Pack lower = maximum(minimum(mirrored(lower_half), mirrored(across_lower)), Pack(0));
  const Pack upper = maximum(minimum(mirrored(upper_half), mirrored(across_upper)), Pack(0));
  return {0 - mirrored(minimum(lower, upper + upper)), 0 + mirrored(minimum(upper, lower + lower))};
}
#endif

}  // namespace bettong::gpu::simd
