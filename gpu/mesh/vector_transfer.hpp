// Transfers on a CPU, with explicit vectors, one parcel per call.
#pragma once

#include "gpu/mesh/transfer.hpp"

namespace bettong::gpu::simd {

// Whether its operation and its shape suit vectors.
bool can_move(const Parcel& parcel);

void move_parcel(const Parcel& parcel, const BlockField& from, double* to, int fields);

}  // namespace bettong::gpu::simd
