// Exact totals that kernels add to: several replicas of integer bins, joined when they are read.
#pragma once

#include "core/ledger.hpp"
#include "core/settings.hpp"
#include "gpu/runtime/device.hpp"

namespace bettong::gpu {

constexpr int device_replicas = 32;  // spreads the atomic additions of neighbouring threads

struct TallyView {
  std::int64_t* bins;
  int slots;

  BETTONG_INLINE std::int64_t* replica(int n) const { return bins + std::int64_t{n} * slots * repro::total_bins; }
};

class TallyArray {
 public:
  TallyArray(int slots, Loops loops)
      : slots_(slots), replicas_(device_is_host() && loops == Loops::native ? host_workers() : device_replicas) {
    bins_.assign_zeros(std::size_t{repro::total_bins} * slots_ * replicas_);
  }

  TallyView view() const { return {bins_.data(), slots_}; }

  // Returns this rank's sums and starts again from zero.
  Tallies take() {
    const std::vector<std::int64_t> bins = bins_.read();
    bins_.assign_zeros(bins.size());
    Totals totals(slots_);
    for (int n = 0; n < slots_ * replicas_; ++n) totals[n % slots_].add_bins(&bins[n * repro::total_bins]);
    return to_tallies(totals);
  }

 private:
  int slots_;
  int replicas_;
  DeviceArray<std::int64_t> bins_;
};

}  // namespace bettong::gpu
