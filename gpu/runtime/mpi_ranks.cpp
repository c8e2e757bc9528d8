#include "gpu/runtime/mpi_ranks.hpp"

#include <mpi.h>
#ifdef OPEN_MPI
#include <mpi-ext.h>
#endif

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <string_view>

#include "gpu/runtime/device.hpp"

namespace bettong::gpu {
namespace {

constexpr int exchange_tag = 2;

// Apart from all other traffic, which may be in any state when a rank fails.
MPI_Comm failures = MPI_COMM_NULL;

MPI_Comm node = MPI_COMM_NULL;

// A count and a type for any number of items. MPI lets a type be freed while a message uses it.
class Items {
 public:
  Items(std::size_t number, MPI_Datatype item) : count(static_cast<int>(number)), type(item) {
    const std::size_t most = MpiRanks::largest_count;
    if (number <= most) return;
    int size = 0;
    MPI_Type_size(item, &size);
    MPI_Datatype parts[] = {MPI_DATATYPE_NULL, item};
    MPI_Type_contiguous(static_cast<int>(most), item, parts);
    const int counts[] = {static_cast<int>(number / most), static_cast<int>(number % most)};
    const MPI_Aint starts[] = {0, static_cast<MPI_Aint>(number / most * most * size)};
    MPI_Type_create_struct(2, counts, starts, parts, &type);
    MPI_Type_commit(&type);
    MPI_Type_free(parts);
    count = 1;
    is_own_ = true;
  }
  Items(const Items&) = delete;
  Items& operator=(const Items&) = delete;
  ~Items() {
    if (is_own_) MPI_Type_free(&type);
  }

  int count;
  MPI_Datatype type;

 private:
  bool is_own_ = false;
};

template <class T>
void reduce(std::vector<T>& values, MPI_Datatype type, MPI_Op operation) {
  std::size_t done = 0;
  do {
    const std::size_t count = std::min(values.size() - done, MpiRanks::largest_count);
    MPI_Allreduce(MPI_IN_PLACE, values.data() + done, static_cast<int>(count), type, operation, MPI_COMM_WORLD);
    done += count;
  } while (done < values.size());
}

}  // namespace

MpiRanks::MpiRanks() {
  // Defaults that the user's environment overrides: no helper daemon for a single rank, and no advice from Kokkos on
  // every rank.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("KOKKOS_DISABLE_WARNINGS", "1", 0);
  // Lone ranks of Open MPI 4 share one session folder, and one that ends can remove it under one that starts.
  if (std::getenv("PMIX_RANK") == nullptr && std::getenv("PMI_RANK") == nullptr &&
      std::getenv("SLURM_PROCID") == nullptr)
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &ranks_on_node_);
  int rank_on_node = 0;
  MPI_Comm_rank(node, &rank_on_node);
  start_device(ranks_on_node_, rank_on_node);
  device_buffers_ = device_is_host();
}

MpiRanks::~MpiRanks() {
  stop_device();
  MPI_Finalize();
}

int MpiRanks::ranks_on_node_with(const std::string& key) const {
  const std::uint64_t own = std::hash<std::string>()(key);
  std::vector<std::uint64_t> all(ranks_on_node_);
  MPI_Allgather(&own, 1, MPI_UINT64_T, all.data(), 1, MPI_UINT64_T, node);
  return static_cast<int>(std::count(all.begin(), all.end(), own));
}

void MpiRanks::sum(std::vector<std::int64_t>& values) const { reduce(values, MPI_INT64_T, MPI_SUM); }
void MpiRanks::maximum(std::vector<double>& values) const { reduce(values, MPI_DOUBLE, MPI_MAX); }

std::int64_t MpiRanks::sum_before(std::int64_t value) const {
  std::int64_t including = 0;
  MPI_Scan(&value, &including, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
  return including - value;
}

// In rounds, each of a stretch of the result that MPI can count.
std::string MpiRanks::join(const std::string& mine, bool on_all_ranks) const {
  const std::uint64_t length = mine.size();
  std::vector<std::uint64_t> edges(size_ + 1);
  MPI_Allgather(&length, 1, MPI_UINT64_T, &edges[1], 1, MPI_UINT64_T, MPI_COMM_WORLD);
  std::partial_sum(edges.begin(), edges.end(), edges.begin());
  std::string all(on_all_ranks || is_root() ? edges.back() : 0, '\0');
  std::vector<int> counts(size_), starts(size_);
  for (std::uint64_t first = 0; first < edges.back(); first += largest_count) {
    const auto within = [&](int rank) { return std::clamp<std::uint64_t>(edges[rank], first, first + largest_count); };
    for (int n = 0; n < size_; ++n) {
      starts[n] = static_cast<int>(within(n) - first);
      counts[n] = static_cast<int>(within(n + 1) - within(n));
    }
    const char* from = mine.data() + (counts[rank_] > 0 ? within(rank_) - edges[rank_] : 0);
    char* to = all.data() + (all.empty() ? 0 : first);
    if (on_all_ranks)
      MPI_Allgatherv(from, counts[rank_], MPI_BYTE, to, counts.data(), starts.data(), MPI_BYTE, MPI_COMM_WORLD);
    else
      MPI_Gatherv(from, counts[rank_], MPI_BYTE, to, counts.data(), starts.data(), MPI_BYTE, 0, MPI_COMM_WORLD);
  }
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
                        const std::vector<Message>& receives, int unit, const std::function<void()>& meanwhile) const {
  if (sends.empty() && receives.empty()) {
    if (meanwhile) meanwhile();
    return;
  }
  fence();
  const bool staged = !device_buffers_;
  std::vector<std::vector<double>> staging(staged ? receives.size() + sends.size() : 0);
  std::vector<MPI_Request> requests(receives.size() + sends.size());
  std::size_t n = 0;
  for (const Message& message : receives) {
    const std::size_t count = message.count * unit;
    const Items items(count, MPI_DOUBLE);
    if (staged) staging[n].resize(count);
    MPI_Irecv(staged ? staging[n].data() : to + message.first * unit, items.count, items.type, message.rank,
              exchange_tag, MPI_COMM_WORLD, &requests[n]);
    ++n;
  }
  for (const Message& message : sends) {
    const std::size_t count = message.count * unit;
    const Items items(count, MPI_DOUBLE);
    const double* data = from + message.first * unit;
    if (staged) {
      staging[n].resize(count);
      copy_bytes(staging[n].data(), data, count * sizeof(double), Copy::to_host);
      data = staging[n].data();
    }
    MPI_Isend(data, items.count, items.type, message.rank, exchange_tag, MPI_COMM_WORLD, &requests[n++]);
  }
  const auto wait = [&] { MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE); };
  try {
    if (meanwhile) meanwhile();
  } catch (...) {
    wait();  // the buffers must outlive the messages
    throw;
  }
  wait();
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
  for (const auto& [rank, bytes] : letters) {
    const Items items(bytes.size(), MPI_BYTE);
    MPI_Issend(bytes.data(), items.count, items.type, rank, tag, MPI_COMM_WORLD, &sends[n++]);
  }
  MPI_Request barrier = MPI_REQUEST_NULL;
  for (int all_sent = 0, all_done = 0; all_done == 0;) {
    int waiting = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &waiting, &status);
    if (waiting != 0) {
      MPI_Count count = 0;
#if MPI_VERSION >= 4
      MPI_Get_elements_c(&status, MPI_BYTE, &count);
#else
      MPI_Get_elements_x(&status, MPI_BYTE, &count);
#endif
      const Items items(count, MPI_BYTE);
      received.emplace_back(status.MPI_SOURCE, std::string(count, '\0'));
      MPI_Recv(received.back().second.data(), items.count, items.type, status.MPI_SOURCE, tag, MPI_COMM_WORLD, &status);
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

std::string MpiRanks::host_name() {
  char name[256] = {};
  gethostname(name, sizeof name - 1);
  return name;
}

std::string MpiRanks::library_version() {
  char text[MPI_MAX_LIBRARY_VERSION_STRING];
  int length = 0;
  MPI_Get_library_version(text, &length);
  const std::string version(text);
  return version.substr(0, version.find_first_of(",\n"));
}

}  // namespace bettong::gpu
