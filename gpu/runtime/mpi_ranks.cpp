#include "gpu/runtime/mpi_ranks.hpp"

#include <mpi.h>
#ifdef OPEN_MPI
#include <mpi-ext.h>
#endif

#include <climits>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "gpu/runtime/device.hpp"

namespace bettong::gpu {
namespace {

constexpr int exchange_tag = 2;

// Apart from all other traffic, which may be in any state when a rank fails.
MPI_Comm failures = MPI_COMM_NULL;

int checked_count(std::size_t count) {
  if (count > INT_MAX) throw std::length_error("a message has over 2^31 items; use more ranks");
  return static_cast<int>(count);
}

}  // namespace

MpiRanks::MpiRanks() {
  // Defaults that the user's environment overrides: no helper daemon for a single rank, and no advice from Kokkos on
  // every rank.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("KOKKOS_DISABLE_WARNINGS", "1", 0);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &ranks_on_node_);
  MPI_Comm_free(&node);
  start_device(ranks_on_node_);
  device_buffers_ = device_is_host();
}

MpiRanks::~MpiRanks() {
  stop_device();
  MPI_Finalize();
}

void MpiRanks::sum(std::vector<std::int64_t>& values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), checked_count(values.size()), MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
}

void MpiRanks::maximum(std::vector<double>& values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), checked_count(values.size()), MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
}

std::int64_t MpiRanks::sum_before(std::int64_t value) const {
  std::int64_t including = 0;
  MPI_Scan(&value, &including, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
  return including - value;
}

std::string MpiRanks::join(const std::string& mine, bool on_all_ranks) const {
  const int count = checked_count(mine.size());
  std::vector<int> counts(size_), starts(size_);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, MPI_COMM_WORLD);
  std::size_t total = 0;
  for (int n = 0; n < size_; ++n) {
    starts[n] = checked_count(total);
    total += counts[n];
  }
  std::string all(on_all_ranks || is_root() ? total : 0, '\0');
  if (on_all_ranks)
    MPI_Allgatherv(mine.data(), count, MPI_BYTE, all.data(), counts.data(), starts.data(), MPI_BYTE, MPI_COMM_WORLD);
  else
    MPI_Gatherv(mine.data(), count, MPI_BYTE, all.data(), counts.data(), starts.data(), MPI_BYTE, 0, MPI_COMM_WORLD);
  return all;
}

bool MpiRanks::accepts_gpu_memory() {
#if defined(OMPI_HAVE_MPI_EXT_CUDA) && OMPI_HAVE_MPI_EXT_CUDA
  if (back_end() == "Cuda") return MPIX_Query_cuda_support() != 0;
#endif
#if defined(OMPI_HAVE_MPI_EXT_ROCM) && OMPI_HAVE_MPI_EXT_ROCM
  if (back_end() == "HIP") return MPIX_Query_rocm_support() != 0;
#endif
#ifdef MPICH_VERSION
  if (const char* enabled = std::getenv("MPICH_GPU_SUPPORT_ENABLED")) return std::string_view(enabled) == "1";  // Cray
#endif
  return false;
}

void MpiRanks::exchange(const double* from, const std::vector<Message>& sends, double* to,
                        const std::vector<Message>& receives, int unit) const {
  if (sends.empty() && receives.empty()) return;
  fence();
  const bool staged = !device_buffers_;
  std::vector<std::vector<double>> staging(staged ? receives.size() + sends.size() : 0);
  std::vector<MPI_Request> requests(receives.size() + sends.size());
  std::size_t n = 0;
  for (const Message& message : receives) {
    const int count = checked_count(message.count * unit);
    if (staged) staging[n].resize(count);
    MPI_Irecv(staged ? staging[n].data() : to + message.first * unit, count, MPI_DOUBLE, message.rank, exchange_tag,
              MPI_COMM_WORLD, &requests[n]);
    ++n;
  }
  for (const Message& message : sends) {
    const int count = checked_count(message.count * unit);
    const double* data = from + message.first * unit;
    if (staged) {
      staging[n].resize(count);
      copy_bytes(staging[n].data(), data, count * sizeof(double), Copy::to_host);
      data = staging[n].data();
    }
    MPI_Isend(data, count, MPI_DOUBLE, message.rank, exchange_tag, MPI_COMM_WORLD, &requests[n++]);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (n = 0; staged && n < receives.size(); ++n)
    copy_bytes(to + receives[n].first * unit, staging[n].data(), staging[n].size() * sizeof(double), Copy::to_device);
}

// Synchronous sends and a non-blocking barrier (Hoefler, Siebert & Lumsdaine 2010): no all-to-all.
std::vector<std::pair<int, std::string>> MpiRanks::deliver_bytes(std::map<int, std::string> letters) const {
  std::vector<std::pair<int, std::string>> received;
  if (auto own = letters.extract(rank_)) received.emplace_back(rank_, std::move(own.mapped()));
  if (size_ == 1) return received;

  const int tag = deliveries_ ^= 1;  // a rank may be one delivery ahead
  std::vector<MPI_Request> sends(letters.size());
  std::size_t n = 0;
  for (const auto& [rank, bytes] : letters)
    MPI_Issend(bytes.data(), checked_count(bytes.size()), MPI_BYTE, rank, tag, MPI_COMM_WORLD, &sends[n++]);
  MPI_Request barrier = MPI_REQUEST_NULL;
  for (int all_sent = 0, all_done = 0; all_done == 0;) {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &waiting, &status);
    if (waiting != 0) {
      int count = 0;
      MPI_Get_count(&status, MPI_BYTE, &count);
      received.emplace_back(status.MPI_SOURCE, std::string(count, '\0'));
      MPI_Recv(received.back().second.data(), count, MPI_BYTE, status.MPI_SOURCE, tag, MPI_COMM_WORLD, &status);
    } else if (all_sent != 0) {
      MPI_Test(&barrier, &all_done, MPI_STATUS_IGNORE);
    } else {
      MPI_Testall(static_cast<int>(sends.size()), sends.data(), &all_sent, MPI_STATUSES_IGNORE);
      if (all_sent != 0) MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
    }
  }
  return received;
}

bool MpiRanks::all_arrive() const {
  constexpr double patience = 20;  // s
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures, &barrier);
  int done = 0;
  for (const double start = MPI_Wtime(); done == 0 && MPI_Wtime() - start < patience;)
    MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

void MpiRanks::abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

std::string MpiRanks::library_version() {
  char text[MPI_MAX_LIBRARY_VERSION_STRING];
  int length = 0;
  MPI_Get_library_version(text, &length);
  const std::string version(text);
  return version.substr(0, version.find_first_of(",\n"));
}

}  // namespace bettong::gpu
