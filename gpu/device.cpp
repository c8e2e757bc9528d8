#include "gpu/device.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <thread>

#include "core/repro/self_check.hpp"
#include "gpu/kokkos.hpp"

namespace bettong::gpu {
namespace {

template <class Space>
using Bytes = Kokkos::View<char*, Space, Kokkos::MemoryUnmanaged>;

template <class To, class From>
void copy_between(void* to, const void* from, std::size_t bytes) {
  Kokkos::deep_copy(Bytes<To>(static_cast<char*>(to), bytes),
                    Kokkos::View<const char*, From, Kokkos::MemoryUnmanaged>(static_cast<const char*>(from), bytes));
}

// Small pages cost a fault each at first touch, and a sweep outruns the TLB. A refusal does no harm.
void ask_for_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 2 << 20;
  if (std::align(page, page, memory, bytes) != nullptr) madvise(memory, bytes / page * page, MADV_HUGEPAGE);
#endif
}

}  // namespace

void start_device([[maybe_unused]] int ranks_on_node) {
#ifdef KOKKOS_ENABLE_OPENMP
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / ranks_on_node;
  if (std::getenv("OMP_NUM_THREADS") == nullptr) omp_set_num_threads(std::clamp(share, 1, omp_get_max_threads()));
#endif
  Kokkos::initialize();
}

void stop_device() { Kokkos::finalize(); }

std::string describe_device() {
  return "Kokkos " + std::to_string(KOKKOS_VERSION / 10000) + "." + std::to_string(KOKKOS_VERSION / 100 % 100) + "." +
         std::to_string(KOKKOS_VERSION % 100) + ", " + Execution::name();
}

bool device_is_host() { return kernels_run_on_host; }

int host_workers() {
  static const int workers = WorkerTokens().size();
  return workers;
}

void for_each_on_host(const char* label, int items, const std::function<void(int, int)>& work) {
  if (items == 0) return;
  if (host_workers() == 1) {
    for (int item = 0; item < items; ++item) work(item, 0);
    return;
  }
  const WorkerTokens tokens;
  Kokkos::parallel_for(label, HostRange(0, items).set_chunk_size(1 + items / 256), [&](int item) {
    const int worker = tokens.acquire();
    work(item, worker);
    tokens.release(worker);
  });
}

int device_arithmetic_fault() {
  const DeviceArray<double> one_then_fault(std::vector<double>{1});
  double* value = one_then_fault.data();
  Kokkos::parallel_for(
      "check arithmetic", Range(0, 1), KOKKOS_LAMBDA(std::int64_t) { *value = repro::first_arithmetic_fault(*value); });
  return static_cast<int>(one_then_fault.read()[0]);
}

void fence() {
  if (!kernels_run_on_host) Kokkos::fence();
}

void* allocate_bytes(std::size_t bytes) {
  void* memory = Kokkos::kokkos_malloc<Memory>("bettong", bytes);
  if (kernels_run_on_host) ask_for_huge_pages(memory, bytes);
#ifdef BETTONG_POISON_MEMORY
  Kokkos::deep_copy(Bytes<Memory>(static_cast<char*>(memory), bytes), static_cast<char>(0xff));  // NaN
#endif
  return memory;
}

void free_bytes(void* memory) {
  if (memory != nullptr) Kokkos::kokkos_free<Memory>(memory);
}

void zero_bytes(void* memory, std::size_t bytes) {
  if (bytes == 0) return;
  if (kernels_run_on_host)
    std::memset(memory, 0, bytes);
  else
    Kokkos::deep_copy(Execution(), Bytes<Memory>(static_cast<char*>(memory), bytes), char{0});
}

void copy_bytes(void* to, const void* from, std::size_t bytes, Copy direction) {
  if (bytes == 0) return;
  if (direction == Copy::to_device)
    copy_between<Memory, Kokkos::HostSpace>(to, from, bytes);
  else if (direction == Copy::to_host)
    copy_between<Kokkos::HostSpace, Memory>(to, from, bytes);
  else
    copy_between<Memory, Memory>(to, from, bytes);
}

}  // namespace bettong::gpu
