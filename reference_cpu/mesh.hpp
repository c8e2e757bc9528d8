// Refinement in the reference engine. See core/engine.hpp.
#pragma once

#include "core/refinement.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::reference {

std::vector<LeafFlags> flag_leaves(const State& state, const BlockTree& tree);
void regrid(State& state, Levels levels);

}  // namespace bettong::reference
