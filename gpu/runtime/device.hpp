// The life of Kokkos and its threads, behind an interface that does not include Kokkos.
#pragma once

#include <functional>
#include <string>

#include "gpu/runtime/device_memory.hpp"

namespace bettong::gpu {

// Without OMP_NUM_THREADS, the ranks of a node share its cores. Without KOKKOS_DEVICE_ID, they take its GPUs in turn.
void start_device(int ranks_on_node, int rank_on_node = 0);
void stop_device();
std::string back_end();  // Kokkos's name for it
std::string describe_device();

struct DeviceFacts {
  std::string name;  // tells the devices of a node apart
  double bytes = 0;  // zero for the host's own memory
};

DeviceFacts device_facts();

// Whether kernels run on this process's CPU, in its memory.
bool device_is_host();

// Threads on a CPU.
int host_workers();

// Runs work(item, worker) on the CPU's threads. No two calls at one time share a worker.
void for_each_on_host(const char* label, int items, const std::function<void(int item, int worker)>& work);

// repro::first_arithmetic_fault, run in a kernel.
int device_arithmetic_fault();

// Waits for all kernels.
void fence();

}  // namespace bettong::gpu
