// Maxima of non-negative numbers that kernels raise, over all ranks.
#pragma once

#include "core/communicator.hpp"
#include "core/repro/real.hpp"
#include "core/state.hpp"
#include "gpu/runtime/device.hpp"

namespace bettong::gpu {

// Reverses the order of the numbers from zero to `never`, without rounding, so that a maximum finds a minimum.
BETTONG_INLINE double reversed(double x) { return from_bits(to_bits(never) - to_bits(x)); }

class Maxima {
 public:
  explicit Maxima(std::size_t count = 2) { values_.assign_zeros(count); }

  double* data() const { return values_.data(); }

  std::vector<double> over(const Communicator& ranks) const {
    std::vector<double> values = values_.read();
    ranks.maximum(values);
    return values;
  }

 private:
  DeviceArray<double> values_;
};

}  // namespace bettong::gpu
