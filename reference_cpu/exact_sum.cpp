#include "reference_cpu/exact_sum.hpp"

#include <cmath>

#include "core/error.hpp"

namespace bettong::reference {

using boost::multiprecision::cpp_int;

void ExactSum::add(double term) {
  if (term == 0) return;
  if (!std::isfinite(term)) throw RunError("a sum received a term that is not finite");
  int exponent = 0;
  const double mantissa = std::ldexp(std::frexp(std::abs(term), &exponent), 53);
  exponent -= 53;
  if (whole_ == 0) exponent_ = exponent;
  if (exponent < exponent_) {
    whole_ *= cpp_int(1) << (exponent_ - exponent);
    exponent_ = exponent;
  }
  const cpp_int size = cpp_int(static_cast<std::uint64_t>(mantissa)) << (exponent - exponent_);
  if (term > 0)
    whole_ += size;
  else
    whole_ -= size;
}

// A sum of doubles is a multiple of the smallest one, so a subnormal result needs no rounding.
double ExactSum::rounded() const {
  if (whole_ == 0) return 0;
  const cpp_int size = abs(whole_);
  const int dropped = std::max(static_cast<int>(msb(size)) - 52, 0);
  cpp_int kept = size >> dropped;
  const cpp_int twice_rest = 2 * (size - (kept << dropped));
  const cpp_int unit = cpp_int(1) << dropped;
  if (twice_rest > unit || (twice_rest == unit && bit_test(kept, 0))) ++kept;
  const double result = std::ldexp(static_cast<double>(kept.convert_to<std::uint64_t>()), exponent_ + dropped);
  if (!std::isfinite(result)) throw RunError("a sum is too large for a double");
  return whole_ < 0 ? -result : result;
}

std::vector<double> ExactSum::terms() const {
  std::vector<double> terms;
  for (ExactSum rest = *this; rest.whole_ != 0; rest.add(-terms.back())) terms.push_back(rest.rounded());
  return terms;
}

Tallies Tally::take() {
  Tallies tallies;
  for (ExactSum& sum : sums_) {
    tallies.push_back(sum.terms());
    sum = {};
  }
  return tallies;
}

}  // namespace bettong::reference
