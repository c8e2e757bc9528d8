// The input of one test vector, and its passage through the five steps.
#pragma once

#include "app/vectors/vectors.hpp"

namespace bettong::vectors {

// 8^3 cells. Places are in cells from the lower corner.
struct Scene {
  std::string about;
  double dx = 0;
  double density = 0;
  double speed = 0;  // the pressure is the density times its square
  std::vector<Real3> places{};
  double mass = 0;         // of each particle
  Real3 flow{}, motion{};  // of uniform gas, and of its particles
  bool is_uneven = false;  // then the density scatters by e^2, and all moves at `speed` in random directions
  bool has_walls = false;  // across y and z
  double peak = 1;         // the density of cell (4, 4, 4) over the others'
  Real3 field{};           // gauss
};

Json supernova(Settings settings, const Scene& scene);
Json accretion(Settings settings, const Scene& scene, double dt);
Json wind(Settings settings, const Scene& scene, double dt);
Json jet(Settings settings, const Scene& scene, double dt, const Real3& spin);
Json cloud_in_cell(Settings settings, const Scene& scene);
Json sink_creation(Settings settings, const Scene& scene);
Json star_formation(Settings settings, const Scene& scene, double dt);

}  // namespace bettong::vectors
