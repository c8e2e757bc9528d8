// Compares particles by id, in bounded memory. Bettong's one set stands against all sets of another code.
#pragma once

#include "io/snapshot/compare.hpp"

namespace bettong::io {

void compare_particle_sets(const Plotfile& a, const Plotfile& b, const CompareOptions& options, Comparison& result);

}  // namespace bettong::io
