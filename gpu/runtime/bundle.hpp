// Several packs that go through a formula in step. A long chain of dependent operations on one pack leaves the core
// idle, because the next pack lies beyond what it can reorder.
#pragma once

#include <array>

#include "gpu/runtime/pack.hpp"

namespace bettong::gpu::simd {

constexpr int bundle_packs = width == 8 ? 2 : 4;
constexpr int bundle_width = bundle_packs * width;

template <class Result, class Value, int... N>
BETTONG_INLINE Result of_parts(Value value, std::integer_sequence<int, N...> /*parts*/) {
  return Result(typename Result::Parts{value(N)...});
}

// value(n) is its n-th part.
template <class Result, class Value>
BETTONG_INLINE Result of_parts(Value value) {
  return of_parts<Result>(value, std::make_integer_sequence<int, bundle_packs>{});
}

// Defines a function part by part, from an expression in n.
#define BETTONG_BY_PARTS(Result, signature, part)                               \
  friend BETTONG_INLINE Result signature {                                      \
    return of_parts<Result>([&](int n) BETTONG_INLINE_LAMBDA { return part; }); \
  }

struct BundleMask {
  using Parts = std::array<Mask, bundle_packs>;
  Parts parts;

  BETTONG_INLINE explicit BundleMask(const Parts& masks) : parts(masks) {}

  BETTONG_BY_PARTS(BundleMask, operator&&(const BundleMask& a, const BundleMask& b), a.parts[n] && b.parts[n])
  BETTONG_BY_PARTS(BundleMask, operator||(const BundleMask& a, const BundleMask& b), a.parts[n] || b.parts[n])
  BETTONG_BY_PARTS(BundleMask, operator!(const BundleMask& a), !a.parts[n])

  friend BETTONG_INLINE bool any(const BundleMask& a) {
    Mask joined = a.parts[0];
    for (int n = 1; n < bundle_packs; ++n) joined = joined || a.parts[n];
    return any(joined);
  }
};

struct Bundle {
  using Parts = std::array<Pack, bundle_packs>;
  Parts parts;

  Bundle() = default;
  BETTONG_INLINE explicit Bundle(const Parts& packs) : parts(packs) {}
  BETTONG_INLINE Bundle(double value)
      : Bundle(of_parts<Bundle>([&](int) BETTONG_INLINE_LAMBDA { return Pack(value); })) {}

  template <class Value>
  BETTONG_INLINE static Bundle of_lanes(Value value) {
    return of_parts<Bundle>([&](int n) BETTONG_INLINE_LAMBDA {
      return Pack::of_lanes([&](int lane) BETTONG_INLINE_LAMBDA { return value(n * width + lane); });
    });
  }

  BETTONG_INLINE std::array<double, bundle_width> lanes() const {
    std::array<double, bundle_width> values;
    for (int n = 0; n < bundle_packs; ++n) parts[n].store(&values[n * width]);
    return values;
  }

  BETTONG_BY_PARTS(Bundle, operator-(const Bundle& a), -a.parts[n])
  BETTONG_BY_PARTS(Bundle, operator+(const Bundle& a, const Bundle& b), a.parts[n] + b.parts[n])
  BETTONG_BY_PARTS(Bundle, operator-(const Bundle& a, const Bundle& b), a.parts[n] - b.parts[n])
  BETTONG_BY_PARTS(Bundle, operator*(const Bundle& a, const Bundle& b), a.parts[n] * b.parts[n])
  BETTONG_BY_PARTS(Bundle, operator/(const Bundle& a, const Bundle& b), a.parts[n] / b.parts[n])
  BETTONG_BY_PARTS(BundleMask, operator<(const Bundle& a, const Bundle& b), a.parts[n] < b.parts[n])
  BETTONG_BY_PARTS(BundleMask, operator<=(const Bundle& a, const Bundle& b), a.parts[n] <= b.parts[n])
  BETTONG_BY_PARTS(BundleMask, operator>(const Bundle& a, const Bundle& b), a.parts[n] > b.parts[n])
  BETTONG_BY_PARTS(BundleMask, operator>=(const Bundle& a, const Bundle& b), a.parts[n] >= b.parts[n])
  BETTONG_BY_PARTS(Bundle, minimum(const Bundle& a, const Bundle& b), minimum(a.parts[n], b.parts[n]))
  BETTONG_BY_PARTS(Bundle, maximum(const Bundle& a, const Bundle& b), maximum(a.parts[n], b.parts[n]))
  BETTONG_BY_PARTS(Bundle, magnitude(const Bundle& a), magnitude(a.parts[n]))
  BETTONG_BY_PARTS(Bundle, square_root(const Bundle& a), square_root(a.parts[n]))
  BETTONG_BY_PARTS(Bundle, power_of_two(const Bundle& a), power_of_two(a.parts[n]))
  BETTONG_BY_PARTS(Bundle, exponent_of(const Bundle& a), exponent_of(a.parts[n]))
  BETTONG_BY_PARTS(Bundle, look_up(const double* table, const Bundle& index), look_up(table, index.parts[n]))
  BETTONG_BY_PARTS(Bundle, select(const BundleMask& mask, const Bundle& if_true, const Bundle& if_false),
                   select(mask.parts[n], if_true.parts[n], if_false.parts[n]))
};

#undef BETTONG_BY_PARTS

}  // namespace bettong::gpu::simd
