// All use of MPI.
#pragma once

#include <functional>
#include <map>

#include "core/communicator.hpp"

namespace bettong::gpu {

// A stretch of an array of doubles that goes to, or comes from, one rank.
struct Message {
  int rank = 0;
  std::int64_t first = 0;
  std::int64_t count = 0;
};

// Starts MPI and Kokkos, and stops them. One per process; it outlives every engine.
class MpiRanks final : public Communicator {
 public:
  MpiRanks();
  ~MpiRanks() override;
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int ranks_on_node() const { return ranks_on_node_; }
  int ranks_on_node_with(const std::string& key) const;  // the same key as this one; collective
  void sum(std::vector<std::int64_t>& values) const override;
  void maximum(std::vector<double>& values) const override;
  std::int64_t sum_before(std::int64_t value) const override;
  std::string gather_bytes(const std::string& mine) const override { return join(mine, true); }
  std::string gather_bytes_on_root(const std::string& mine) const override { return join(mine, false); }

  // Exchanges device memory with known partners. `unit` is the number of doubles that a Message counts as one.
  // `meanwhile` runs while the messages travel.
  void exchange(const double* from, const std::vector<Message>& sends, double* to, const std::vector<Message>& receives,
                int unit = 1, const std::function<void()>& meanwhile = {}) const;

  // Without this, an exchange passes through copies on the host.
  void use_device_buffers(bool use) const { device_buffers_ = use; }

  // What the library says about the memory of this build's GPU.
  static bool accepts_gpu_memory();

  // After an error: whether all other ranks call this too within a few seconds.
  bool all_arrive() const;

  // Ends every rank, after an error that the others cannot learn of.
  [[noreturn]] static void abort(int status);

  static std::string library_version();
  static std::string host_name();

  // MPI counts in 32 bits, so a message with more items travels as one item of a type of its own. Tests lower this.
  static inline std::size_t largest_count = std::size_t{1} << 30;

 private:
  std::string join(const std::string& mine, bool on_all_ranks) const;
  std::vector<std::pair<int, std::string>> deliver_bytes(std::map<int, std::string> letters) const override;

  int rank_ = 0;
  int size_ = 1;
  int ranks_on_node_ = 1;
  mutable int deliveries_ = 0;
  mutable bool device_buffers_ = false;
};

}  // namespace bettong::gpu
