// The definition of every layout-dependent sum: taken exactly in multiprecision, and rounded once.
// Shares no code with core/repro's accumulators, so that it can check them.
#pragma once

#include <boost/multiprecision/cpp_int.hpp>
#include <vector>

#include "core/books.hpp"

namespace bettong::reference {

class ExactSum {
 public:
  // Throws RunError if the term is not finite.
  void add(double term);

  // To nearest, ties to even. Throws RunError if that is not finite.
  double rounded() const;

  // Doubles that add up to the sum exactly.
  std::vector<double> terms() const;

 private:
  // The sum is whole_ * 2^exponent_.
  boost::multiprecision::cpp_int whole_;
  int exponent_ = 0;
};

class Tally {
 public:
  explicit Tally(int slots) : sums_(slots) {}

  // One of no slots drops all terms.
  void add(int slot, double term) {
    if (!sums_.empty()) sums_[slot].add(term);
  }

  // Returns the sums and starts again from zero.
  Tallies take();

 private:
  std::vector<ExactSum> sums_;
};

}  // namespace bettong::reference
