// A vector of doubles with the operations of core/repro/real.hpp, and their result in every lane.
#pragma once

#include <utility>
#include <xsimd/xsimd.hpp>

#include "core/repro/real.hpp"

namespace bettong::gpu::simd {

using Batch = xsimd::batch<double>;
constexpr int width = Batch::size;
static_assert(width <= 8, "rows and their padding are multiples of 8 cells");

struct Mask {
  Batch::batch_bool_type lanes;

  friend BETTONG_INLINE Mask operator&&(const Mask& a, const Mask& b) { return {a.lanes & b.lanes}; }
  friend BETTONG_INLINE Mask operator||(const Mask& a, const Mask& b) { return {a.lanes | b.lanes}; }
  friend BETTONG_INLINE Mask operator!(const Mask& a) { return {~a.lanes}; }
  friend BETTONG_INLINE bool any(const Mask& a) { return xsimd::any(a.lanes); }
};

class Pack {
 public:
  Pack() = default;
  BETTONG_INLINE Pack(double value) : lanes_(value) {}

  BETTONG_INLINE static Pack load(const double* from) { return Batch::load_unaligned(from); }
  BETTONG_INLINE void store(double* to) const { lanes_.store_unaligned(to); }

  BETTONG_INLINE double lane(int n) const { return raw()[n]; }

  template <class Value>
  BETTONG_INLINE static Pack of_lanes(Value value) {
    double values[width];
    for (int n = 0; n < width; ++n) values[n] = value(n);
    return load(values);
  }

  template <class Visit>
  void for_each_lane(Visit visit) const {
    double values[width];
    store(values);
    for (const double value : values) visit(value);
  }

  double largest() const {
    double result = 0;
    for_each_lane([&](double value) { result = bettong::maximum(result, value); });
    return result;
  }

  BETTONG_INLINE static Pack lane_numbers() {
    constexpr double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load(numbers);
  }

  // The lanes from First on, of two packs laid end to end.
  template <int First>
  BETTONG_INLINE static Pack window(const Pack& a, const Pack& b) {
    return window<First>(a, b, std::make_index_sequence<width>{});
  }

  friend BETTONG_INLINE Pack operator+(const Pack& a, const Pack& b) { return a.lanes_ + b.lanes_; }
  friend BETTONG_INLINE Pack operator-(const Pack& a, const Pack& b) { return a.lanes_ - b.lanes_; }
  friend BETTONG_INLINE Pack operator*(const Pack& a, const Pack& b) { return a.lanes_ * b.lanes_; }
  friend BETTONG_INLINE Pack operator/(const Pack& a, const Pack& b) { return a.lanes_ / b.lanes_; }
  friend BETTONG_INLINE Mask operator<(const Pack& a, const Pack& b) { return {a.lanes_ < b.lanes_}; }
  friend BETTONG_INLINE Mask operator<=(const Pack& a, const Pack& b) { return {a.lanes_ <= b.lanes_}; }
  friend BETTONG_INLINE Mask operator>(const Pack& a, const Pack& b) { return b < a; }
  friend BETTONG_INLINE Mask operator>=(const Pack& a, const Pack& b) { return b <= a; }
  friend BETTONG_INLINE Pack magnitude(const Pack& a) { return xsimd::abs(a.lanes_); }
  friend BETTONG_INLINE Pack round_down(const Pack& a) { return xsimd::floor(a.lanes_); }
  friend BETTONG_INLINE Pack square_root(const Pack& a) { return xsimd::sqrt(a.lanes_); }
  friend BETTONG_INLINE Pack select(const Mask& mask, const Pack& if_true, const Pack& if_false) {
    return xsimd::select(mask.lanes, if_true.lanes_, if_false.lanes_);
  }

  // xsimd's negation, minimum and maximum treat signed zeros differently from one processor or release to the next.
  friend BETTONG_INLINE Pack operator-(const Pack& a) { return of(-a.raw()); }
#if defined(__AVX512F__)
  friend BETTONG_INLINE Pack minimum(const Pack& a, const Pack& b) {
    return of(_mm512_maskz_min_pd(255, a.raw(), b.raw()));
  }
  friend BETTONG_INLINE Pack maximum(const Pack& a, const Pack& b) {
    return of(_mm512_maskz_max_pd(255, a.raw(), b.raw()));
  }
#elif defined(__AVX__)
  friend BETTONG_INLINE Pack minimum(const Pack& a, const Pack& b) { return of(_mm256_min_pd(a.raw(), b.raw())); }
  friend BETTONG_INLINE Pack maximum(const Pack& a, const Pack& b) { return of(_mm256_max_pd(a.raw(), b.raw())); }
#else
  friend BETTONG_INLINE Pack minimum(const Pack& a, const Pack& b) { return select(a < b, a, b); }
  friend BETTONG_INLINE Pack maximum(const Pack& a, const Pack& b) { return select(a > b, a, b); }
#endif

#if defined(__AVX512DQ__)
  // The one of smaller size, with the sign of the first.
  friend BETTONG_INLINE Pack smaller_in_size(const Pack& a, const Pack& b) {
    return of(_mm512_maskz_range_pd(255, a.raw(), b.raw(), 2));
  }
  friend BETTONG_INLINE Mask have_one_sign_bit(const Pack& a, const Pack& b, const Pack& c, const Pack& d) {
    const Bits differences = (a.bits() ^ b.bits()) | (a.bits() ^ c.bits()) | (a.bits() ^ d.bits());
    return {_mm512_testn_epi64_mask(__m512i(differences), _mm512_set1_epi64(INT64_MIN))};
  }
#endif

  // -a where the sign bit of b is set, and a elsewhere.
  friend BETTONG_INLINE Pack times_sign_of(const Pack& a, const Pack& b) {
    return of(Raw(a.bits() ^ (b.bits() & to_bits(-0.0))));
  }

  friend BETTONG_INLINE Pack power_of_two(const Pack& k) { return of(Raw((k + (0x1p52 + 1023)).bits() << 52)); }
  friend BETTONG_INLINE Pack exponent_of(const Pack& x) {
    return of(Raw((x.bits() >> 52) | to_bits(0x1p52))) - (0x1p52 + 1023);
  }

 private:
  using Raw = Batch::register_type;
  using Bits [[gnu::vector_size(sizeof(Raw))]] = std::uint64_t;

  BETTONG_INLINE Pack(const Batch& lanes) : lanes_(lanes) {}
  BETTONG_INLINE static Pack of(Raw raw) { return Batch(raw); }
  BETTONG_INLINE Raw raw() const { return lanes_; }
  BETTONG_INLINE Bits bits() const { return Bits(raw()); }

  template <int First, std::size_t... Lane>
  BETTONG_INLINE static Pack window(const Pack& a, const Pack& b, std::index_sequence<Lane...> /*lanes*/) {
#if defined(__clang__)
    return of(__builtin_shufflevector(a.raw(), b.raw(), (First + Lane)...));
#else
    return of(__builtin_shuffle(a.raw(), b.raw(), Bits{(First + Lane)...}));
#endif
  }

  Batch lanes_;
};

}  // namespace bettong::gpu::simd
