// Exact sums that a thread keeps to itself, and hands to a shared tally once.
#pragma once

#include "core/repro/exact_words.hpp"

namespace bettong::gpu {

// Slot n is held in place n % Places, in two words. What they cannot hold goes to the tally at once, as do the terms of
// a slot whose place is taken.
template <class Shared, int Places>
class HeldSums {
 public:
  BETTONG_INLINE explicit HeldSums(const Shared& shared) : shared_(shared) {}
  HeldSums(const HeldSums&) = delete;
  HeldSums& operator=(const HeldSums&) = delete;
  BETTONG_INLINE ~HeldSums() {
    for (const Place& place : places_) {
      if (place.high != 0) shared_.add(place.slot, place.high);
      if (place.low != 0) shared_.add(place.slot, place.low);
    }
  }

  BETTONG_INLINE void add(int slot, double term) {
    if (term == 0) return;
    Place& place = places_[slot % Places];
    if (place.slot < 0) place.slot = slot;
    if (place.slot == slot) term = absorb(place.low, absorb(place.high, term));
    if (term != 0) shared_.add(slot, term);
  }

 private:
  struct Place {
    int slot = -1;
    double high = 0, low = 0;
  };

  // Returns the rounding error.
  BETTONG_INLINE static double absorb(double& word, double term) {
    const double old = word;
    word = old + term;
    return repro::addition_error(old, term, word);
  }

  Shared shared_;
  Place places_[Places];
};

}  // namespace bettong::gpu
