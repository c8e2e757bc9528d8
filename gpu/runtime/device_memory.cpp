#include "gpu/runtime/device_memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <map>
#include <memory>

#include "gpu/runtime/kokkos.hpp"

namespace bettong::gpu {
namespace {

template <class Space>
using Bytes = Kokkos::View<char*, Space, Kokkos::MemoryUnmanaged>;

template <class To, class From, class... Queue>
void copy_between(void* to, const void* from, std::size_t bytes, const Queue&... queue) {
  const Kokkos::View<const char*, From, Kokkos::MemoryUnmanaged> source(static_cast<const char*>(from), bytes);
  Kokkos::deep_copy(queue..., Bytes<To>(static_cast<char*>(to), bytes), source);
}

// Allocating and freeing make the host wait for a device, so small arrays are used again. Kernels run in order, so the
// next user cannot overtake the last.
#ifdef BETTONG_POISON_MEMORY
constexpr std::size_t largest_kept = 0;  // a sanitizer needs the true sizes
#else
constexpr std::size_t largest_kept = 1 << 20;
#endif

struct SmallArrays {
  std::map<void*, std::size_t> sizes;  // powers of two
  std::map<std::size_t, std::vector<void*>> spare;
};

// Never destroyed, because a static object may hold an array.
SmallArrays& small_arrays() {
  static auto* const arrays = new SmallArrays;
  return *arrays;
}

void* allocate_small(std::size_t bytes) {
  std::size_t size = 256;
  while (size < bytes) size *= 2;
  std::vector<void*>& spare = small_arrays().spare[size];
  if (spare.empty())
    return small_arrays().sizes.emplace(Kokkos::kokkos_malloc<Memory>("bettong", size), size).first->first;
  void* memory = spare.back();
  spare.pop_back();
  return memory;
}

// Small pages cost a fault each at first touch, and a sweep outruns the TLB. A refusal does no harm.
void ask_for_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = 2 << 20;
  if (std::align(page, page, memory, bytes) != nullptr) madvise(memory, bytes / page * page, MADV_HUGEPAGE);
#endif
}

}  // namespace

void* allocate_bytes(std::size_t bytes) {
  if (bytes <= largest_kept) return allocate_small(bytes);
  void* memory = Kokkos::kokkos_malloc<Memory>("bettong", bytes);
  if (kernels_run_on_host) ask_for_huge_pages(memory, bytes);
#ifdef BETTONG_POISON_MEMORY
  fill_bytes(memory, bytes, 0xff);  // NaN
#endif
  return memory;
}

void free_bytes(void* memory) {
  if (memory == nullptr) return;
  if (const auto small = small_arrays().sizes.find(memory); small != small_arrays().sizes.end())
    small_arrays().spare[small->second].push_back(memory);
  else
    Kokkos::kokkos_free<Memory>(memory);
}

void free_spare_memory() {
  for (const auto& [size, spare] : std::exchange(small_arrays().spare, {}))
    for (void* memory : spare) {
      small_arrays().sizes.erase(memory);
      Kokkos::kokkos_free<Memory>(memory);
    }
}

void discard_host_bytes(void* memory, std::size_t bytes) {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (std::align(page, page, memory, bytes) != nullptr) madvise(memory, bytes / page * page, MADV_DONTNEED);
}

// Not Kokkos's own fill, whose thread for each byte overflows the count of a launch at 4 GiB.
void fill_bytes(void* memory, std::size_t bytes, unsigned char value) {
  const bool in_words = (reinterpret_cast<std::uintptr_t>(memory) | bytes) % 8 == 0;
  const std::uint64_t word = value * std::uint64_t{0x0101010101010101};
  launch_threads(
      "fill", static_cast<std::int64_t>(in_words ? bytes / 8 : bytes), KOKKOS_LAMBDA(std::int64_t n) {
        if (in_words)
          static_cast<std::uint64_t*>(memory)[n] = word;
        else
          static_cast<unsigned char*>(memory)[n] = value;
      });
}

void zero_bytes(void* memory, std::size_t bytes) {
  if (bytes == 0) return;
  if (kernels_run_on_host)
    std::memset(memory, 0, bytes);
  else
    fill_bytes(memory, bytes, 0);
}

void copy_bytes(void* to, const void* from, std::size_t bytes, Copy direction) {
  if (bytes == 0) return;
  if (direction != Copy::on_device) Kokkos::Profiling::markEvent(direction == Copy::to_host ? read_event : write_event);
  if (direction == Copy::to_device)
    copy_between<Memory, Kokkos::HostSpace>(to, from, bytes);
  else if (direction == Copy::to_host)
    copy_between<Kokkos::HostSpace, Memory>(to, from, bytes);
  else
    copy_between<Memory, Memory>(to, from, bytes, Execution());
}

void flip_bit(double* on_device, int bit) {
  std::uint64_t word = 0;
  copy_bytes(&word, on_device, sizeof word, Copy::to_host);
  word ^= std::uint64_t{1} << bit;
  copy_bytes(on_device, &word, sizeof word, Copy::to_device);
}

}  // namespace bettong::gpu
