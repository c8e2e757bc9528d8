// The random force that drives turbulence: Fourier modes whose amplitudes follow an Ornstein-Uhlenbeck process
// (Federrath et al. 2010). It is a function of the seed and the number of the update alone, and so has no state.
#pragma once

#include <vector>

#include "core/repro/portable_trig.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

constexpr int updates_per_correlation = 10;

struct DrivingMode {
  Real3 cosine, sine;
};

// The box of wave numbers that holds one of each two opposite modes. It is empty if the band has none.
Box driving_wave_numbers(const Settings& settings);

// How many that function tries.
double driving_candidates(const Settings& settings);

// For each of that box, in its order.
std::vector<DrivingMode> driving_modes(const Settings& settings, std::int64_t update);

// Of the peak of the band.
double driving_wavelength(const Settings& settings);

struct Phase {
  BETTONG_INLINE explicit Phase(double angle) : cosine(repro::cos(angle)), sine(repro::sin(angle)) {}

  BETTONG_INLINE void turn(const Phase& by) {
    const double old = cosine;
    cosine = old * by.cosine - sine * by.sine;
    sine = old * by.sine + sine * by.cosine;
  }

  double cosine, sine;
};

// In arbitrary units.
BETTONG_FUNCTION Real3 driving_pattern(const DrivingMode* mode, const Box& numbers, const Geometry& geometry, int level,
                                       const Int3& cell) {
  const Int3 cells = geometry.box(level).end;
  const Real3 angle =
      (2 * constants::pi) * Real3{(cell.x + 0.5) / cells.x, (cell.y + 0.5) / cells.y, (cell.z + 0.5) / cells.z};
  const Phase along_x(angle.x), along_y(angle.y), along_z(angle.z);
  Phase plane(numbers.begin.x * angle.x + numbers.begin.y * angle.y);
  Real3 sum;
  for (int z = numbers.begin.z; z < numbers.end.z; ++z, plane.turn(along_z)) {
    Phase row = plane;
    for (int y = numbers.begin.y; y < numbers.end.y; ++y, row.turn(along_y)) {
      Phase phase = row;
      for (int x = numbers.begin.x; x < numbers.end.x; ++x, ++mode, phase.turn(along_x))
        sum += phase.cosine * mode->cosine + phase.sine * mode->sine;
    }
  }
  return sum;
}

}  // namespace bettong::physics
