// Carries a plotfile's gas onto any mesh within its domain, and conserves it. Cells that both have keep their bits.
#pragma once

#include "io/snapshot/stored_gas.hpp"

namespace bettong::io {

// Fills [field][z][y][x], and reads only the file's cells in and next to the box.
void remap_gas(const Plotfile& file, const StoredGas& gas, const Settings& settings, int level, const Box& box,
               double* values);

// The same for the three components of the field at the centres.
std::vector<double> remap_field(const Plotfile& file, const CentredField& field, const Settings& settings, int level,
                                const Box& box);

}  // namespace bettong::io
