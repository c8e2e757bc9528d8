#include <gtest/gtest.h>

#include <vector>

#include "gpu/gas/edges.hpp"

namespace bettong::test {
namespace {

using gpu::simd::Pack;

// The digest sees the sign of a zero.
TEST(Packs, LimitEdgesToTheSameBitsAsDoubles) {
  std::vector<double> values;
  for (const double size : {0.0, 5e-324, 1e-200, 1.0, 1.5, 2.0, 3.0, 1e308}) values.insert(values.end(), {size, -size});
  for (const double a : values)
    for (const double b : values)
      for (const double c : values)
        for (const double d : values) {
          using physics::edges_from_rises;
          const physics::Edges<double> plain = edges_from_rises(a, b, c, d);
          const physics::Edges<Pack> packed = edges_from_rises(Pack(a), Pack(b), Pack(c), Pack(d));
          ASSERT_EQ(to_bits(packed.lower.lane(0)), to_bits(plain.lower)) << a << " " << b << " " << c << " " << d;
          ASSERT_EQ(to_bits(packed.upper.lane(0)), to_bits(plain.upper)) << a << " " << b << " " << c << " " << d;
        }
}

}  // namespace
}  // namespace bettong::test
