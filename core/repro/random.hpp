// Counter-based random numbers: a value depends on what it is for, never on who asks or when.
#pragma once

#include <cstdint>

#include "core/repro/portable_trig.hpp"
#include "core/vec3.hpp"

namespace bettong::repro {

struct PhiloxWords {
  std::uint32_t word[4];
};

// Philox 4x32 with 10 rounds (Salmon et al. 2011). Written out so that the reference engine needs only Boost;
// a test holds it to Random123.
BETTONG_INLINE PhiloxWords philox(PhiloxWords counter, std::uint64_t key) {
  auto key0 = static_cast<std::uint32_t>(key), key1 = static_cast<std::uint32_t>(key >> 32);
  for (int round = 0; round < 10; ++round, key0 += 0x9e3779b9, key1 += 0xbb67ae85) {
    const std::uint64_t a = std::uint64_t{0xd2511f53} * counter.word[0],
                        b = std::uint64_t{0xcd9e8d57} * counter.word[2];
    counter = {{static_cast<std::uint32_t>(b >> 32) ^ counter.word[1] ^ key0, static_cast<std::uint32_t>(b),
                static_cast<std::uint32_t>(a >> 32) ^ counter.word[3] ^ key1, static_cast<std::uint32_t>(a)}};
  }
  return counter;
}

// Streams for different purposes are independent.
enum class Purpose : std::uint32_t { star_formation, stellar_population, initial_conditions, driving };

class RandomStream {
 public:
  BETTONG_INLINE RandomStream(std::uint64_t seed, Purpose purpose, std::int64_t step, int level, const Int3& cell)
      : key_(first_64(philox({{low(step), low(step >> 32), low(level), static_cast<std::uint32_t>(purpose)}}, seed))),
        counter_{{low(cell.x), low(cell.y), low(cell.z), 0}} {}

  // Strictly between 0 and 1.
  BETTONG_INLINE double uniform() {
    const std::uint64_t bits = first_64(philox(counter_, key_));
    ++counter_.word[3];
    return (static_cast<double>(bits >> 12) + 0.5) * 0x1p-52;
  }

  BETTONG_FUNCTION double exponential() { return -log(uniform()); }

  BETTONG_FUNCTION double normal() {
    const double radius = square_root(2 * exponential());
    return radius * cos(turn * uniform());
  }

  BETTONG_FUNCTION Real3 direction() {
    const double z = 2 * uniform() - 1;
    const double angle = turn * uniform(), radius = square_root(1 - z * z);
    return {radius * cos(angle), radius * sin(angle), z};
  }

  // With a density proportional to x^slope between the bounds; the slope is not -1.
  BETTONG_FUNCTION double power_law(double slope, double least, double most) {
    const double from = pow(least, slope + 1), to = pow(most, slope + 1);
    return pow(from + uniform() * (to - from), 1 / (slope + 1));
  }

  // Counts the arrivals of a Poisson process, so the work is in proportion to the result.
  BETTONG_FUNCTION std::int64_t poisson(double mean) {
    std::int64_t count = 0;
    for (double time = exponential(); time < mean; time += exponential()) ++count;
    return count;
  }

 private:
  static constexpr double turn = 6.283185307179586;

  BETTONG_INLINE static std::uint32_t low(std::int64_t value) { return static_cast<std::uint32_t>(value); }
  BETTONG_INLINE static std::uint64_t first_64(const PhiloxWords& words) {
    return (std::uint64_t{words.word[1]} << 32) | words.word[0];
  }

  std::uint64_t key_;
  PhiloxWords counter_;
};

}  // namespace bettong::repro
