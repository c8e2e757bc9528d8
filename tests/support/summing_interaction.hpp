// Sends chosen terms through the Kokkos engine's five steps.
#pragma once

#include "core/engine.hpp"

namespace bettong::test {

// Each particle deposits its velocity along x, unscaled, in the 27 cells around it. Each total replaces the first
// scalar.
void deposit_terms(Engine& engine);

}  // namespace bettong::test
