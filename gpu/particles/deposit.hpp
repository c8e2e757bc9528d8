// Adds one term to a sum of a deposit, in the mode that the case chose.
#pragma once

#include "core/repro/rounded_sum.hpp"
#include "gpu/particles/windows.hpp"
#include "gpu/runtime/loops.hpp"

namespace bettong::gpu {

BETTONG_INLINE void add_exactly(const DepositView& sums, std::int64_t index, double term, const Worker& worker) {
  const double rest = worker.shape == Shape::host ? repro::add_to_own_words(sums.sum(index), term)
                                                  : repro::add_to_words(sums.sum(index), term, worker);
  if (rest == 0) return;
  const std::int64_t place = fetch_add(&sums.status->spills, std::int64_t{1});
  if (place < sums.spill_capacity) sums.spills[place] = {index, rest};
}

// On a CPU one thread owns a window, so only the control mode pays for atomics.
BETTONG_INLINE void add_term(const DepositView& sums, std::int64_t index, double term, const Worker& worker) {
  if (sums.settings.mode == SumMode::exact)
    add_exactly(sums, index, term, worker);
  else if (sums.settings.mode == SumMode::rounded)
    repro::add_with_bound(sums.sum(index), term, sums.settings.bound, worker);
  else
    fetch_add(sums.sum(index), term);
}

}  // namespace bettong::gpu
