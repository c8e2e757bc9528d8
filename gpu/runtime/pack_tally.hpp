// A tally of packs.
#pragma once

#include <algorithm>

#include "core/repro/exact_total.hpp"
#include "core/repro/exact_words.hpp"
#include "gpu/runtime/pack.hpp"

namespace bettong::gpu::simd {

// Exact sums in the lanes of three packs each. What they cannot hold goes to the bins at once, the rest at the end.
template <int Slots>
class PackTally {
 public:
  // `bins` are those of the first slot.
  explicit PackTally(std::int64_t* bins, int first_slot = 0) : bins_(bins), first_slot_(first_slot) {
    std::fill_n(&words_[0][0], 3 * Slots, Pack(0));
  }
  PackTally(const PackTally&) = delete;
  PackTally& operator=(const PackTally&) = delete;
  ~PackTally() {
    for (int slot = 0; slot < Slots; ++slot)
      for (const Pack& word : words_[slot]) add_to_bins(slot, word);
  }

  BETTONG_INLINE void add(int slot, Pack term) {
    slot -= first_slot_;
    const auto add_to = [&](Pack& word) BETTONG_INLINE_LAMBDA {
      const Pack old = std::exchange(word, word + term);
      term = repro::addition_error(old, term, word);
    };
    add_to(words_[slot][0]);
    add_to(words_[slot][1]);
    if (!any(magnitude(term) > 0)) return;
    add_to(words_[slot][2]);
    if (any(magnitude(term) > 0)) add_to_bins(slot, term);
  }

 private:
  [[gnu::noinline]] void add_to_bins(int slot, Pack terms) const {
    terms.for_each_lane([&](double term) {
      repro::split_into_bins(term,
                             [&](int bin, std::int64_t amount) { bins_[slot * repro::total_bins + bin] += amount; });
    });
  }

  std::int64_t* bins_;
  int first_slot_;
  Pack words_[Slots][3];
};

}  // namespace bettong::gpu::simd
