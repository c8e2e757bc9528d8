#include "gpu/runtime/device.hpp"

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "core/repro/self_check.hpp"
#include "gpu/runtime/kokkos.hpp"

namespace bettong::gpu {

namespace {

int gpu_count() {
  int count = 0;
#if defined(KOKKOS_ENABLE_CUDA)
  if (cudaGetDeviceCount(&count) != cudaSuccess) return 0;
#elif defined(KOKKOS_ENABLE_HIP)
  if (hipGetDeviceCount(&count) != hipSuccess) return 0;
#elif defined(KOKKOS_ENABLE_SYCL)
  count = static_cast<int>(sycl::device::get_devices(sycl::info::device_type::gpu).size());
#endif
  return count;
}

}  // namespace

DeviceFacts device_facts() {
#if defined(KOKKOS_ENABLE_CUDA)
  cudaDeviceProp card{};
  cudaGetDeviceProperties(&card, Execution().cuda_device());
#elif defined(KOKKOS_ENABLE_HIP)
  hipDeviceProp_t card{};
  static_cast<void>(hipGetDeviceProperties(&card, Execution().hip_device()));
#endif
#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
  return {std::string(card.name) + " on bus " + std::to_string(card.pciDomainID) + ":" + std::to_string(card.pciBusID),
          static_cast<double>(card.totalGlobalMem)};
#elif defined(KOKKOS_ENABLE_SYCL)
#if KOKKOS_VERSION < 30700
  const sycl::device device = Execution().sycl_context().get_devices()[0];
#else
  const sycl::device device = Execution().sycl_queue().get_device();
#endif
  const char* number = std::getenv("KOKKOS_DEVICE_ID");
  return {device.get_info<sycl::info::device::name>() + (number != nullptr ? std::string(", number ") + number : ""),
          device.is_cpu() ? 0 : static_cast<double>(device.get_info<sycl::info::device::global_mem_size>())};
#else
  return {"the CPU", 0};
#endif
}

void start_device([[maybe_unused]] int ranks_on_node, int rank_on_node) {
#ifdef BETTONG_SYCL_PREFIX
  setenv("OCL_ICD_VENDORS", BETTONG_SYCL_PREFIX "/etc/OpenCL/vendors", 0);
  setenv("ONEAPI_DEVICE_SELECTOR", "opencl:cpu", 0);
  setenv("CL_CONFIG_CPU_VECTORIZER_MODE", "1", 1);  // off: this runtime's vectoriser reorders the sums in a loop
  setenv("SYCL_CACHE_PERSISTENT", "1", 0);          // kernels are otherwise compiled at every start
#endif
  if (const int gpus = gpu_count(); gpus > 0)
    setenv("KOKKOS_DEVICE_ID", std::to_string(rank_on_node % gpus).c_str(), 0);
#ifdef KOKKOS_ENABLE_OPENMP
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / ranks_on_node;
  if (std::getenv("OMP_NUM_THREADS") == nullptr) omp_set_num_threads(std::clamp(share, 1, omp_get_max_threads()));
#endif
  Kokkos::initialize();
}

void stop_device() {
  free_spare_memory();
  Kokkos::finalize();
}

std::string back_end() { return Execution::name(); }

std::string describe_device() {
  return "Kokkos " + std::to_string(KOKKOS_VERSION / 10000) + "." + std::to_string(KOKKOS_VERSION / 100 % 100) + "." +
         std::to_string(KOKKOS_VERSION % 100) + ", " + back_end();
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

}  // namespace bettong::gpu
