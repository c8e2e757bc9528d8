// Gravity's work on the gas in the Kokkos engine. physics/gravity/work.hpp has the formulas.
#pragma once

#include "gpu/gas/hydro.hpp"
#include "gpu/gravity/multigrid.hpp"

namespace bettong::gpu {

class GasWork {
 public:
  GasWork(const Mesh& mesh, const Settings& settings) : GasWork(mesh, settings, FluxPlan(mesh.partition(), 1)) {}

  // As Engine::open_work and settle_work. The solver, if there is one, holds the potential.
  void open(const Multigrid* solver, Hydro& hydro);
  void settle(const Multigrid* solver, Hydro& hydro, const BlockField& gas, const TallyView& books);

  // Kicks take their work from this. It has no data unless the work is open.
  BlockField excess() const { return {is_open_ ? excess_.data() : nullptr, mesh_.block_size(), 1}; }

  PaddedField potential() const { return padded(settings_.gravity.has_sources() ? potential_ : fixed_); }

 private:
  GasWork(const Mesh& mesh, const Settings& settings, const FluxPlan& plan);

  PaddedField padded(const DeviceArray<double>& array) const { return {array.data(), mesh_.block_size()}; }

  const Mesh& mesh_;
  const Settings& settings_;
  bool is_open_ = false;
  DeviceArray<double> fixed_, potential_, excess_;
  DeviceArray<double> energy_moved_;  // at level edges
  DeviceArray<RecordedFace> outer_faces_, corrections_[3];
  Transfer fine_to_coarse_;
};

}  // namespace bettong::gpu
