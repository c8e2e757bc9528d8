#include "physics/sinks/screening.hpp"

#include <vector>

#include "core/repro/portable_math.hpp"

namespace bettong::physics {
namespace {

constexpr int intervals = 4096;  // of (alpha r)^2; lines between them err by under 1e-6
constexpr double interval = real_cutoff * real_cutoff / intervals;

// For alpha = 1. They are Boys's functions, times 2^n.
std::vector<Radial> tabulate() {
  std::vector<Radial> table(intervals + 2);
  for (std::size_t row = 0; row < table.size(); ++row)
    for (int n = 0; n < 4; ++n) {
      const double x2 = interval * static_cast<double>(row);
      double series = 0;
      for (double term = 1.0 / (2 * n + 1), k = 2 * n + 3; term > 1e-14 * series; term *= 2 * x2 / k, k += 2)
        series += term;
      table[row][n] = (1 << n) * two_over_root_pi * repro::exp(-x2) * series;
    }
  return table;
}

}  // namespace

Radial Screening::in_waves(double r2) const {
  static const std::vector<Radial> table = tabulate();
  const double place = square(alpha_) * r2 * (1 / interval);
  if (place >= intervals) return newton(r2);
  const auto row = static_cast<int>(place);
  Radial f;
  double unit = alpha_;
  for (std::size_t n = 0; n < f.size(); ++n, unit *= square(alpha_))
    f[n] = unit * (table[row][n] + (place - row) * (table[row + 1][n] - table[row][n]));
  return f;
}

}  // namespace bettong::physics
