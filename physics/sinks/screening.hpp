// Ewald's split of 1 / r: erf(alpha r) / r is summed in waves, and the rest has a short range.
#pragma once

#include <array>

#include "core/repro/real.hpp"

namespace bettong::physics {

constexpr double real_cutoff = 3.6;  // alpha r, at half of the shortest period
constexpr double two_over_root_pi = 1.1283791670955126;

// A function of r, and then three times -(1 / r) d/dr of the one before.
using Radial = std::array<double, 4>;

class Screening {
 public:
  explicit Screening(double alpha) : alpha_(alpha) {}  // zero for none

  bool acts() const { return alpha_ > 0; }
  double range() const { return acts() ? real_cutoff / alpha_ : 0; }

  Radial in_waves(double r2) const;

  Radial screened(double r2) const {
    Radial f = newton(r2);
    if (!acts()) return f;
    const Radial taken = in_waves(r2);
    for (std::size_t n = 0; n < f.size(); ++n) f[n] -= taken[n];
    return f;
  }

 private:
  static Radial newton(double r2) {
    const double per_r2 = 1 / r2, per_r = square_root(per_r2), per_r3 = per_r * per_r2;
    return {per_r, per_r3, 3 * per_r3 * per_r2, 15 * per_r3 * per_r2 * per_r2};
  }

  double alpha_;
};

}  // namespace bettong::physics
