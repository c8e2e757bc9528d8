// Two packs that go through a formula in step. A long chain of dependent operations on one pack leaves the core idle,
// because the next pack lies beyond what it can reorder.
#pragma once

#include "gpu/runtime/pack.hpp"

namespace bettong::gpu::simd {

// Twins fit the 32 registers of AVX-512. With 16 they spill, and single packs are faster.
constexpr bool uses_twins = width == 8;

struct TwinMask {
  Mask first, second;

  friend BETTONG_INLINE TwinMask operator||(const TwinMask& a, const TwinMask& b) {
    return {a.first || b.first, a.second || b.second};
  }
  friend BETTONG_INLINE TwinMask operator!(const TwinMask& a) { return {!a.first, !a.second}; }
  friend BETTONG_INLINE bool any(const TwinMask& a) { return any(a.first || a.second); }
};

struct Twin {
  Pack first, second;

  BETTONG_INLINE Twin(double value) : first(value), second(value) {}
  BETTONG_INLINE Twin(const Pack& a, const Pack& b) : first(a), second(b) {}

  BETTONG_INLINE static Twin load(const double* from) { return {Pack::load(from), Pack::load(from + width)}; }
  BETTONG_INLINE void store(double* to) const {
    first.store(to);
    second.store(to + width);
  }

  friend BETTONG_INLINE Twin operator-(const Twin& a) { return {-a.first, -a.second}; }
  friend BETTONG_INLINE Twin operator+(const Twin& a, const Twin& b) {
    return {a.first + b.first, a.second + b.second};
  }
  friend BETTONG_INLINE Twin operator-(const Twin& a, const Twin& b) {
    return {a.first - b.first, a.second - b.second};
  }
  friend BETTONG_INLINE Twin operator*(const Twin& a, const Twin& b) {
    return {a.first * b.first, a.second * b.second};
  }
  friend BETTONG_INLINE Twin operator/(const Twin& a, const Twin& b) {
    return {a.first / b.first, a.second / b.second};
  }
  friend BETTONG_INLINE TwinMask operator<=(const Twin& a, const Twin& b) {
    return {a.first <= b.first, a.second <= b.second};
  }
  friend BETTONG_INLINE TwinMask operator>=(const Twin& a, const Twin& b) { return b <= a; }
  friend BETTONG_INLINE Twin minimum(const Twin& a, const Twin& b) {
    return {minimum(a.first, b.first), minimum(a.second, b.second)};
  }
  friend BETTONG_INLINE Twin maximum(const Twin& a, const Twin& b) {
    return {maximum(a.first, b.first), maximum(a.second, b.second)};
  }
  friend BETTONG_INLINE Twin magnitude(const Twin& a) { return {magnitude(a.first), magnitude(a.second)}; }
  friend BETTONG_INLINE Twin square_root(const Twin& a) { return {square_root(a.first), square_root(a.second)}; }
  friend BETTONG_INLINE Twin select(const TwinMask& mask, const Twin& if_true, const Twin& if_false) {
    return {select(mask.first, if_true.first, if_false.first), select(mask.second, if_true.second, if_false.second)};
  }
};

// Calls body(zero, i) until it has covered Cells cells. The type of `zero`, Twin or Pack, says how many start at i.
template <int Cells, class Body>
BETTONG_INLINE void for_twins(Body body) {
  constexpr int packs = (Cells + width - 1) / width;
  constexpr int in_twins = uses_twins ? packs / 2 * 2 * width : 0;
  if constexpr (in_twins > 0)
    for (int i = 0; i < in_twins; i += 2 * width) body(Twin(0), i);
  for (int i = in_twins; i < Cells; i += width) body(Pack(0), i);
}

template <class Real>
BETTONG_INLINE Real load_like(const Real& /*other*/, const double* from) {
  return Real::load(from);
}

}  // namespace bettong::gpu::simd
