// Finds the blocks in which a hydro stage has taken a concentration out of its range. See physics/gas/fallback.hpp.
#pragma once

#include "gpu/gas/sweep.hpp"
#include "gpu/mesh/mesh.hpp"

namespace bettong::gpu {

class ScalarRanges {
 public:
  ScalarRanges(const Mesh& mesh, const FluxPlan& plan);

  // Gives a sweep what Sweep::leaves_range needs.
  void equip(Sweep& sweep);

  // After the fluxes' correction. Raises block_flag::invalid.
  void check(const Sweep& sweep, const Transfer& fine_to_coarse, int* flags) const;

 private:
  const Mesh& mesh_;
  std::size_t array_size_;
  DeviceArray<RecordedFace> recorded_;
  DeviceArray<std::int64_t> finer_offsets_;
  DeviceArray<double> outflows_[physics::most_stages];
};

}  // namespace bettong::gpu
