// Checks the sums of the modes that are not exact (He et al., appendix) against their terms, in multiprecision. It
// shares no code with core/repro/rounded_sum.hpp.
#pragma once

#include <map>
#include <string>
#include <tuple>

#include "core/inspection.hpp"
#include "core/settings.hpp"

namespace bettong::reference {

struct SumVerdict {
  const char* fault = nullptr;  // what is wrong
  double found = 0, expected = 0;
  bool is_at_boundary = false;  // all is within the bound, yet the exact sum rounds to another value
};

// For the terms that one block's particles added to one cell.
SumVerdict judge_block_sum(const SumRecord& record, const std::vector<double>& terms, const SumSettings& settings);

// Gives the five steps the totals that the other engine found, and gathers the terms that they should have come from.
class SumCheck {
 public:
  struct Place {
    int round, component, level;
    Int3 cell;
  };

  struct Finding {
    Place place;
    SumVerdict verdict;
    int rank = -1;  // that made the sum, if it is known
  };

  SumCheck(const BlockTree& tree, const SumSettings& settings, const std::vector<SumRecord>& records);

  // `stencil_cell` is a Piece::index.
  void add_term(const Place& place, const Real3& particle, const Int3& stencil_cell, double term);
  double total(const Place& place) const;

  // All but plain agreement, in cells for which all terms were added.
  std::vector<Finding> findings(int level, const Box& cells) const;

 private:
  using Key = std::tuple<int, int, int, int, int, int>;
  using Position = std::tuple<int, int, int, int>;  // of a block's corner, then the step: the order of the paper's sum

  struct Block {
    SumRecord record;
    std::vector<double> terms;
  };

  struct Sum {
    SumRecord total;
    std::map<Position, Block> blocks;
  };

  static Key key_of(const Place& place) {
    return {place.round, place.component, place.level, place.cell.x, place.cell.y, place.cell.z};
  }
  Position position_of(const BlockKey& host, int step) const;
  SumVerdict judge_total(const Sum& sum) const;

  const BlockTree& tree_;
  SumSettings settings_;
  std::map<Key, Sum> sums_;
};

}  // namespace bettong::reference
