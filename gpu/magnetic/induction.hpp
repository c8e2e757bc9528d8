// The parts of a hydro stage that differ for magnetised gas.
#pragma once

#include "gpu/magnetic/edge_field.hpp"
#include "gpu/magnetic/edge_plan.hpp"
#include "gpu/mesh/mesh.hpp"

namespace bettong::gpu {

class Induction {
 public:
  Induction(const Mesh& mesh, const GasSettings& gas) : Induction(mesh, EdgePlan(mesh.partition(), gas.all_fields())) {}

  void mark_cells(const Sweep& sweep, const Slots& slots) const;

  // Advances the gas of some blocks by their own fluxes, and finds the electric field on the edges inside them.
  void sweep_blocks(const Sweep& sweep, const BlockField& troubled, const Slots& slots,
                    DeviceArray<double>& face_fluxes);

  // After all blocks: joins the edges between them, and adds their Poynting flux to the recorded fluxes.
  EdgeField join_edges(const Sweep& sweep) const;

  // After the fluxes' correction: advances the field, finishes the energies and raises block_flag bits.
  void finish_cells(const Sweep& sweep, int* flags) const;

  // Until the next stage.
  void release_memory() { DeviceArray<double>().swap(values_); }

 private:
  Induction(const Mesh& mesh, const EdgePlan& plan)
      : mesh_(mesh),
        bare_faces_(plan.bare_faces),
        quadrants_(plan.quadrants),
        corners_(plan.corners),
        fine_to_coarse_(plan.fine_to_coarse) {}

  EdgeField edges_of(const Sweep& sweep) const {
    return {values_.data(), sweep.output.data, sweep.output.size, sweep.output.fields, bare_faces_.data()};
  }

  const Mesh& mesh_;
  DeviceArray<int> bare_faces_;
  DeviceArray<char> quadrants_;
  Transfer corners_, fine_to_coarse_;
  DeviceArray<double> values_;
};

}  // namespace bettong::gpu
