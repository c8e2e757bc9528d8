// The gas in the leaf cells of any code's plotfile, in bounded memory.
#pragma once

#include <functional>

#include "io/snapshot/plotfile.hpp"

namespace bettong::io {

// What the file does not hold is left empty.
struct LeafFlow {
  Real3 position;
  double volume = 0;
  double density = 0;
  std::optional<Real3> velocity;
  std::optional<double> internal_energy;  // per volume
  std::optional<Real3> field{};           // gauss
  std::optional<double> pressure{};       // only if the file stores it
  Int3 index{};                           // on its level
  Real3 dx{};
};

// Throws InputError if the file has no density.
void for_each_leaf_flow(const Plotfile& file, const std::function<void(const LeafFlow&)>& visit);

}  // namespace bettong::io
