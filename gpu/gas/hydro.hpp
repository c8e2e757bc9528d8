// The gas dynamics step of the Kokkos engine.
#pragma once

#include <functional>
#include <optional>

#include "gpu/gas/scalar_ranges.hpp"
#include "gpu/magnetic/induction.hpp"
#include "gpu/mesh/mesh.hpp"
#include "gpu/runtime/tally.hpp"

namespace bettong::gpu {

class Hydro {
 public:
  // The first stage's result goes to `spare`, which others may use between steps.
  Hydro(const Mesh& mesh, const Halos& halos, const GasSettings& gas, DeviceArray<double>& spare,
        Integrator integrator = Integrator::rk2)
      : Hydro(mesh, halos, gas, spare, integrator, FluxPlan(mesh.partition(), physics::flux_count(gas))) {}

  // See Engine::advance_gas.
  bool advance(DeviceArray<double>& gas, double dt, bool allow_floors, const TallyView& books);

  // Changes the marks of some blocks, once they are found from the gas alone.
  using Remark = std::function<void(const BlockField& marks, const BlockField& gas, const Slots& slots)>;

  // The steps between these two apply `remark`, and sum physics::mass_moved. Nothing if there was none.
  void keep_flow(Remark remark) {
    flow_ = Flow::wanted;
    remark_ = std::move(remark);
  }
  std::optional<FaceField> take_flow() {
    remark_ = nullptr;
    if (std::exchange(flow_, Flow::unwanted) != Flow::kept) return std::nullopt;
    return FaceField{moved_.data(), mesh_.block_size()};
  }

  // Of the last step.
  bool left_gas_above_floor() const { return is_above_floor_; }  // on this rank; false if in doubt
  BlockField marks() const { return mark_halos_.view(marks_); }
  BlockField gas_before() const { return halos_.view(result_); }
  BlockField first_stage() const { return halos_.view(first_stage_); }
  BlockField second_stage() const { return halos_.view(second_stage_); }  // of three
  FaceField flow() const { return {moved_.data(), mesh_.block_size()}; }

  // Until the next step.
  void release_memory() {
    for (DeviceArray<double>* array : {&first_stage_, &second_stage_, &result_, &moved_before_, &moved_, &face_fluxes_})
      DeviceArray<double>().swap(*array);
    if (induction_) induction_->release_memory();
  }

 private:
  Hydro(const Mesh& mesh, const Halos& halos, const GasSettings& gas, DeviceArray<double>& spare, Integrator integrator,
        const FluxPlan& plan);

  std::vector<Sweep> plan_sweeps(const DeviceArray<double>& gas, double dt, DeviceArray<double>& moved);
  bool run_stages(const std::vector<Sweep>& sweeps, bool allow_floors, const TallyView& books);
  void run_stage(const Sweep& sweep);
  std::vector<std::int64_t> failed_stages();  // on any rank
  bool mend_stage(const Sweep& sweep, bool allow_floors, const TallyView& books);
  int* flags_of(const Sweep& sweep) const { return flags_.data() + sweep.stage.number() * mesh_.leaves(); }
  void sweep_blocks(const Sweep& sweep, const Slots& slots);
  void correct_fluxes(const Sweep& sweep);

  const Mesh& mesh_;
  const Halos& halos_;
  GasSettings gas_;
  Integrator integrator_;
  DeviceArray<double>& first_stage_;
  DeviceArray<double> second_stage_;  // of three
  DeviceArray<double> result_;        // U0 stays whole until all stages have succeeded
  DeviceArray<double> face_fluxes_;   // see sweep_on_device
  DeviceArray<double> recorded_fluxes_[physics::most_stages];
  DeviceArray<std::int64_t> flux_offsets_;
  DeviceArray<RecordedFace> boundaries_, corrections_[3];
  DeviceArray<int> corrected_faces_;  // see Sweep
  Transfer fine_to_coarse_;
  Slots redone_slots_;      // those that a mended stage sweeps again: with corrections, or all with a field
  DeviceArray<int> flags_;  // block_flag bits by stage and slot
  bool first_stage_failed_ = false, is_above_floor_ = false;
  enum class Flow { unwanted, wanted, kept } flow_ = Flow::unwanted;
  Remark remark_;
  DeviceArray<double> moved_before_, moved_;  // see Sweep

  std::optional<Induction> induction_;  // for magnetised gas
  std::optional<ScalarRanges> ranges_;  // for gas with scalars

  Halos mark_halos_;
  DeviceArray<double> marks_;     // of U0; see physics/gas/marks.hpp
  DeviceArray<double> troubled_;  // made when a stage first fails: see physics/gas/fallback.hpp
};

}  // namespace bettong::gpu
