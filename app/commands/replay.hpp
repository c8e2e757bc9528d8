// Repeats a run from its lineage, with each restart and resample where it was. Every member is collective.
#pragma once

#include "app/commands/run_inputs.hpp"
#include "app/commands/scratch_folder.hpp"
#include "app/run/simulation.hpp"

namespace bettong::app {

// Something that a stretch needs is not at hand. That says nothing against the run.
class CannotConfirm : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Replay {
 public:
  Replay(const RunFolder& folder, std::string engine, const gpu::MpiRanks& ranks)
      : inputs_(folder, ranks), engine_(std::move(engine)), ranks_(ranks) {}

  void begin_at_start(const Leg& first);

  // From a snapshot that was written after so many legs had begun.
  void begin_at(const std::filesystem::path& snapshot, std::int64_t step, std::size_t legs);

  // Goes on to a step, after all of these legs have begun, and returns the digest there.
  std::string digest_at(std::int64_t step, const std::vector<Leg>& legs);

 private:
  std::vector<std::string> overrides_of(const Leg& leg);
  void make_simulation(const Leg& leg);
  void restore(const Leg& leg);
  void store();
  void run_until(std::int64_t step, const Leg& leg);
  void run_other_edition(std::int64_t step, const Leg& leg);
  void begin_leg(const Leg& leg);
  std::string present_digest();
  std::filesystem::path new_scratch_name();

  RunInputs inputs_;
  std::string engine_;
  const gpu::MpiRanks& ranks_;
  std::optional<ScratchFolder> scratch_;
  int scratch_names_ = 0;

  // The state is in the simulation if there is one, and otherwise in the snapshot.
  std::optional<Case> case_;
  std::optional<Simulation> simulation_;
  std::filesystem::path snapshot_;
  std::int64_t step_ = 0;
  std::size_t legs_ = 0;
};

}  // namespace bettong::app
