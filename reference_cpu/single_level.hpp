// The reference engine's state for one uniform mesh of any shape, for callers that bring their own arrays.
#pragma once

#include <numeric>

#include "reference_cpu/five_steps.hpp"

namespace bettong::reference {

// The settings must outlive the state.
inline State single_level(const Settings& settings) {
  const Int3 cells = settings.mesh.geometry.cells;
  return {settings, BlockTree(settings.mesh.geometry, std::gcd(cells.x, std::gcd(cells.y, cells.z)))};
}

}  // namespace bettong::reference
