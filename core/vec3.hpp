// Three-vectors for host and device. Sums of components run in the order x, y, z.
#pragma once

#include "core/portability.hpp"

namespace bettong {

template <class T>
struct Vec3 {
  T x{}, y{}, z{};

  BETTONG_INLINE T& operator[](int axis) { return axis == 0 ? x : (axis == 1 ? y : z); }
  BETTONG_INLINE const T& operator[](int axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }

  friend BETTONG_INLINE Vec3 operator+(const Vec3& a, const Vec3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend BETTONG_INLINE Vec3 operator-(const Vec3& a, const Vec3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend BETTONG_INLINE Vec3 operator*(const T& s, const Vec3& a) { return {s * a.x, s * a.y, s * a.z}; }
  friend BETTONG_INLINE Vec3 operator/(const Vec3& a, const T& s) { return {a.x / s, a.y / s, a.z / s}; }
  friend BETTONG_INLINE T dot(const Vec3& a, const Vec3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  BETTONG_INLINE Vec3& operator+=(const Vec3& b) { return *this = *this + b; }
};

using Real3 = Vec3<double>;
using Int3 = Vec3<int>;

template <class T>
BETTONG_INLINE bool operator==(const Vec3<T>& a, const Vec3<T>& b) {
  return a.x == b.x && a.y == b.y && a.z == b.z;
}

template <class T>
BETTONG_INLINE bool operator!=(const Vec3<T>& a, const Vec3<T>& b) {
  return !(a == b);
}

BETTONG_INLINE Int3 all_axes(int n) { return {n, n, n}; }
BETTONG_INLINE Int3 along(int axis, int n) { return {axis == 0 ? n : 0, axis == 1 ? n : 0, axis == 2 ? n : 0}; }

// The index `levels` levels coarser. Rounds down, also below zero.
BETTONG_INLINE Int3 coarsen(const Int3& i, int levels = 1) { return {i.x >> levels, i.y >> levels, i.z >> levels}; }

// The eight children of a cell or block are numbered with x fastest.
BETTONG_INLINE Int3 octant_offset(int octant) { return {octant & 1, (octant >> 1) & 1, octant >> 2}; }
template <int Octant = 0, class Visit>
BETTONG_INLINE void for_each_octant(Visit visit) {
  visit(Octant);
  if constexpr (Octant < 7) for_each_octant<Octant + 1>(visit);
}
BETTONG_INLINE int octant_of(const Int3& i) { return (i.x & 1) + 2 * (i.y & 1) + 4 * (i.z & 1); }

}  // namespace bettong
