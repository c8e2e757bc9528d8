// Marks functions that run on the host and on a device, without including Kokkos.
#pragma once

#if defined(__HIPCC__)
#include <hip/hip_runtime.h>  // the device's memcpy
#endif

#if defined(__CUDACC__) || defined(__HIPCC__)
#define BETTONG_HOST_DEVICE __host__ __device__
#else
#define BETTONG_HOST_DEVICE
#endif

#define BETTONG_FUNCTION BETTONG_HOST_DEVICE inline

// For formulas in hot loops: a call would pass vector registers through memory.
#define BETTONG_INLINE BETTONG_HOST_DEVICE inline __attribute__((always_inline))

// The same for a lambda, after its parameters. g++ does not flatten the calls inside a BETTONG_INLINE function.
#define BETTONG_INLINE_LAMBDA __attribute__((always_inline))
