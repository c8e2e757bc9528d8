// The one header that includes Kokkos. It keeps to what every release from 3.4 on offers.
#pragma once

#include <Kokkos_Core.hpp>
#include <cstdint>

#include "core/portability.hpp"

namespace bettong::gpu {

using Execution = Kokkos::DefaultExecutionSpace;
using Memory = Execution::memory_space;
using Range = Kokkos::RangePolicy<Execution, Kokkos::IndexType<std::int64_t>>;
using HostRange = Kokkos::RangePolicy<Kokkos::DefaultHostExecutionSpace, Kokkos::Schedule<Kokkos::Dynamic>>;
using WorkerTokens = Kokkos::Experimental::UniqueToken<Kokkos::DefaultHostExecutionSpace>;

constexpr bool kernels_run_on_host = std::is_same_v<Memory, Kokkos::HostSpace>;

// Back ends count a launch's threads in 32 bits, so a longer loop takes several.
template <class Body>
void launch_threads(const char* label, std::int64_t threads, const Body& body) {
  constexpr std::int64_t most = std::int64_t{1} << 30;
  for (std::int64_t first = 0; first < threads; first += most)
    Kokkos::parallel_for(label, Range(first, threads - first > most ? first + most : threads), body);
}

template <class T>
BETTONG_INLINE T fetch_add(T* target, T amount) {
  return Kokkos::atomic_fetch_add(target, amount);
}

// Reading first spares the atomic operation once the extreme is known.
template <class T>
BETTONG_INLINE void raise_to(T* target, T value) {
  if (value > *target) Kokkos::atomic_fetch_max(target, value);
}

BETTONG_INLINE void set_bits(int* target, int bits) {
  if ((*target & bits) != bits) Kokkos::atomic_fetch_or(target, bits);
}

}  // namespace bettong::gpu
