// What the exact solutions return.
#pragma once

namespace bettong::analytic {

// The velocity is along the solution's one coordinate.
struct Flow {
  double density = 0;
  double velocity = 0;
  double pressure = 0;
};

// The point in [low, high] where a predicate turns from false to true.
template <class IsAbove>
double bisect(double low, double high, IsAbove is_above) {
  for (double middle = 0.5 * (low + high); middle > low && middle < high; middle = 0.5 * (low + high))
    (is_above(middle) ? high : low) = middle;
  return high;
}

}  // namespace bettong::analytic
