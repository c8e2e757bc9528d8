// Carries a plotfile's gas onto any mesh within its domain, and conserves it. Cells that both have keep their bits.
#pragma once

#include "io/snapshot/stored_gas.hpp"

namespace bettong::io {

// Fills [field][z][y][x], and reads only the file's cells in and next to the box.
void remap_gas(const Plotfile& file, const StoredGas& gas, const Settings& settings, int level, const Box& box,
               double* values);

}  // namespace bettong::io
