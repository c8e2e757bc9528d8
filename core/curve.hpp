// A function given by points: linear between them, and constant beyond.
#pragma once

#include <vector>

#include "core/repro/real.hpp"

namespace bettong {

struct CurvePoint {
  double x, y;
};

using Curve = std::vector<CurvePoint>;  // at least two points, with x rising

// The start of the interval of a rising function of 0 .. count - 1 that holds x, or of the nearest one.
template <class Rising>
BETTONG_INLINE int interval_of(double x, int count, Rising value) {
  int low = 0, high = count - 1;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    (value(middle) <= x ? low : high) = middle;
  }
  return low;
}

// The points may lie on a device.
struct CurveView {
  CurveView() = default;
  BETTONG_INLINE CurveView(const CurvePoint* first, int size) : points(first), count(size) {}
  explicit CurveView(const Curve& curve) : CurveView(curve.data(), static_cast<int>(curve.size())) {}

  BETTONG_FUNCTION double operator()(double x) const {
    const CurvePoint* p = points + interval_of(x, count, [&](int n) { return points[n].x; });
    return p[0].y + minimum(maximum((x - p[0].x) / (p[1].x - p[0].x), 0), 1) * (p[1].y - p[0].y);
  }

  const CurvePoint* points = nullptr;
  int count = 0;
};

}  // namespace bettong
