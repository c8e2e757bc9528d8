// Samples of a V-cycle: a smoothing sweep, and the transfers to and from the next level down.
#pragma once

#include "app/audit/sample.hpp"

namespace bettong::app::audit {

inline bool is_part_of_cycle(Stage stage) {
  return stage == Stage::smoothing || stage == Stage::restriction || stage == Stage::prolongation;
}

// Follows one tile through the moments of a cycle. Collective.
class CycleSampler {
 public:
  // `planted` names a stage whose result a test spoils.
  CycleSampler(const Tile& tile, const Geometry& geometry, const Communicator& ranks, std::string planted)
      : tile_(tile), geometry_(geometry), ranks_(ranks), planted_(std::move(planted)) {}

  // Returns a sample when it is complete. Its patches are on the root.
  std::optional<Sample> take(const CycleMoment& moment);

 private:
  void read(const CycleMoment& moment, Held what, int level, const Box& box, std::vector<Patch>& patches) const;
  void read_result(const CycleMoment& moment, Held what, int level, const Box& box);

  Tile tile_;
  const Geometry& geometry_;
  const Communicator& ranks_;
  std::string planted_;
  Sample sample_;
};

// Compares the cells that need no ghost cell.
Verdict recompute_cycle(const Sample& sample);

}  // namespace bettong::app::audit
