// Maxima of non-negative numbers that kernels raise, over all ranks.
#pragma once

#include "core/communicator.hpp"
#include "gpu/runtime/device.hpp"

namespace bettong::gpu {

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
