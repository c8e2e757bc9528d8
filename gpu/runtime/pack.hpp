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
  // With zeros after the last value.
  BETTONG_INLINE static Pack load_up_to(int count, const double* from) {
    return count >= width ? load(from) : of_lanes([&](int lane) { return lane < count ? from[lane] : 0; });
  }
  BETTONG_INLINE void store(double* to) const { lanes_.store_unaligned(to); }

  BETTONG_INLINE double lane(int n) const { return raw()[n]; }

  template <class Value>
  BETTONG_INLINE static Pack of_lanes(Value value) {
    return of_lanes(value, Lanes{});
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
    return shuffled<Window<First>>(a, b, Lanes{});
  }

  // The even lanes of one pack and the odd lanes of another.
  BETTONG_INLINE static Pack alternate(const Pack& even, const Pack& odd) {
    return shuffled<Alternate>(even, odd, Lanes{});
  }

  // Every second lane from First on, of two packs laid end to end.
  template <int First>
  BETTONG_INLINE static Pack every_second(const Pack& a, const Pack& b) {
    return shuffled<EverySecond<First>>(a, b, Lanes{});
  }

  // Half of the sequence a0, b0, a1, b1, ...
  template <int Half>
  BETTONG_INLINE static Pack zipped(const Pack& a, const Pack& b) {
    return shuffled<Zipped<Half>>(a, b, Lanes{});
  }

  // Lane j of pack i changes place with lane i of pack j.
  template <int Step = 1>
  BETTONG_INLINE static void transpose(Pack (&packs)[width]) {
    for (int i = 0; i < width; ++i) {
      if ((i & Step) != 0) continue;
      const Pack a = packs[i], b = packs[i + Step];
      packs[i] = shuffled<Crossed<Step, 0>>(a, b, Lanes{});
      packs[i + Step] = shuffled<Crossed<Step, Step>>(a, b, Lanes{});
    }
    if constexpr (2 * Step < width) transpose<2 * Step>(packs);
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

  friend BETTONG_INLINE Pack look_up(const double* table, const Pack& index) {
    using Places [[gnu::vector_size(width * sizeof(int))]] = int;
    const Places places = __builtin_convertvector(index.raw(), Places);
    return of_lanes([&](int lane) BETTONG_INLINE_LAMBDA { return table[places[lane]]; });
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

  using Lanes = std::make_integer_sequence<int, width>;

  template <class Value, int... Lane>
  BETTONG_INLINE static Pack of_lanes(Value value, std::integer_sequence<int, Lane...> /*lanes*/) {
    return of(Raw{static_cast<double>(value(Lane))...});
  }

  // Each says where a lane comes from, in two packs laid end to end.
  template <int First>
  struct Window {
    static constexpr int origin(int lane) { return First + lane; }
  };
  struct Alternate {
    static constexpr int origin(int lane) { return lane + lane % 2 * width; }
  };
  template <int First>
  struct EverySecond {
    static constexpr int origin(int lane) { return First + 2 * lane; }
  };
  template <int Half>
  struct Zipped {
    static constexpr int origin(int lane) { return (Half * width + lane) / 2 + lane % 2 * width; }
  };
  template <int Step, int Shift>
  struct Crossed {
    static constexpr int origin(int lane) { return Shift + ((lane & Step) == 0 ? lane : width + lane - Step); }
  };

  template <class Order, int... Lane>
  BETTONG_INLINE static Pack shuffled(const Pack& a, const Pack& b, std::integer_sequence<int, Lane...> /*lanes*/) {
#if defined(__clang__)
    return of(__builtin_shufflevector(a.raw(), b.raw(), Order::origin(Lane)...));
#else
    return of(__builtin_shuffle(a.raw(), b.raw(), Bits{static_cast<std::uint64_t>(Order::origin(Lane))...}));
#endif
  }

  Batch lanes_;
};

}  // namespace bettong::gpu::simd
