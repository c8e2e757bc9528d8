// The buffers of an interaction on the device, and step 2: their sum over blocks and ranks.
// Nothing here depends on the interaction; gpu/particles/five_steps.hpp adds that.
#pragma once

#include <optional>

#include "core/inspection.hpp"
#include "core/repro/exact_words.hpp"
#include "gpu/mesh/mesh.hpp"
#include "gpu/particles/window_plan.hpp"

namespace bettong::gpu {

// What three words could not hold.
struct Spill {
  std::int64_t sum;  // copy * components + component
  double value;
};

struct DepositStatus {
  std::int64_t spills = 0;  // may exceed the list's capacity; the deposit is then repeated with a longer list
  int not_finite = 0;
};

// One sum of three words for each copy and component.
struct DepositView {
  SumSettings settings;
  int components;
  double* words;
  Spill* spills;
  std::int64_t spill_capacity;
  DepositStatus* status;

  BETTONG_INLINE double* sum(std::int64_t index) const { return words + index * repro::exact_words; }

  // After step 2, word 0 of a total is its value. In rounded mode word 1 is what the rounding added.
  BETTONG_INLINE ConstCellValues total(std::int64_t copy, int word = 0) const {
    return {sum(copy * components) + word, repro::exact_words};
  }
};

struct WindowView {
  const int* window_of_slot;
  const int* patch_of_zone;
  const Patch* patches;
  const Claim* claims;
  const Target* targets;
  int fields;        // of values
  double* values;    // [copy][field]
  double* crowding;  // by copy, or null
  double* eta;       // likewise
  int declared_fields = 0;
  double* declared = nullptr;  // [copy][field]
  const Box* window_cells = nullptr;

  BETTONG_INLINE int window_at(int slot, const Int3& host_cell) const {
    int window = window_of_slot[slot];
    while (!window_cells[window].contains(host_cell)) ++window;
    return window;
  }
};

// Keeps its memory from one interaction to the next.
class Windows {
 public:
  using Deposit = std::function<void(const DepositView&)>;

  Windows(const SumSettings& settings, std::uint64_t shuffle_seed);

  // Collective, like all that follows. See WindowPlan.
  void open(const Mesh& mesh, const std::vector<Cluster>& clusters);
  void open(const Mesh& mesh, const std::vector<Box>& by_slot) { open(mesh, whole_blocks(by_slot)); }

  // Gives every patch the values of its cells.
  void fetch(const BlockField& source);

  // After a fetch of the gas. See pmp::hide_energy_error.
  void hide_energy_errors();

  // Likewise for the declared fields, which a piece shows beside those values.
  void fetch_declared(const BlockField& source);

  // Fetches the one field of accelerations, unless that was the last fetch. See Grid::new_acceleration.
  void fetch_unless_held(const BlockField& acceleration, std::int64_t stamp) {
    if (held_stamp_ != stamp) fetch(acceleration);
    held_stamp_ = stamp;
  }

  // Runs a deposit into zeroed sums, then step 2. Throws RunError if a term was not finite.
  // A deposit on a CPU may instead call clear_window for every slot, just before it fills it.
  DepositView sum(int components, const Deposit& deposit, bool clears_windows = false);
  void clear_window(const DepositView& sums, int slot) const;

  // Hands word 0 of each total's first component back to every copy of its cell.
  void share_crowding(const DepositView& sums) { share(sums, crowding_); }
  void share_eta(const DepositView& sums) { share(sums, eta_); }

  WindowView view() const;
  std::vector<Patch> patches_of(int slot) const;  // of a slot that has one window
  std::size_t target_count() const { return targets_.size(); }

  // See Inspection::records_sums_in and Inspection::plant.
  void show_sums_to(Inspection* inspection) { inspection_ = inspection; }
  void plant_fault(Fault fault, int leaf, const Int3& cell) { planted_ = {fault, leaf, cell}; }

 private:
  struct Planted {
    Fault fault;
    int leaf;
    Int3 cell;
  };

  bool records_sums() const {
    return inspection_ != nullptr && inspection_->records_sums_in && settings_.mode != SumMode::exact;
  }
  void fetch_into(DeviceArray<double>& copies, const BlockField& source) const;
  void record_block_sums(int components, const std::function<void()>& round);
  void record_totals(int components) const;
  void share(const DepositView& sums, DeviceArray<double>& copies);
  DepositView deposit_view(int components) const;
  void add_up(int components, const Deposit& deposit, bool clears_windows);
  DepositStatus finish_totals(int components);
  void refuse_cell_not_finite(int components) const;
  void absorb_spills(int components, const std::vector<Spill>& spills);

  SumSettings settings_;
  std::optional<std::mt19937_64> shuffle_;
  const Mesh* mesh_ = nullptr;
  std::optional<WindowPlan> plan_;
  DeviceArray<int> window_of_slot_, patch_of_zone_;
  DeviceArray<Box> window_cells_;
  DeviceArray<Patch> patches_;
  DeviceArray<Claim> claims_;
  DeviceArray<Target> targets_;
  int fields_ = 0;
  int declared_fields_ = 0;
  std::optional<std::int64_t> held_stamp_;
  DeviceArray<double> values_, declared_, crowding_, eta_, words_;
  DeviceArray<Spill> spills_;
  DeviceArray<DepositStatus> status_;
  Inspection* inspection_ = nullptr;
  std::optional<Planted> planted_;
};

}  // namespace bettong::gpu
