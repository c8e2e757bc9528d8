// A 128-bit hash of a state: the sum, modulo 2^128, of a hash of each leaf cell and each particle.
// A sum does not depend on who adds what, or in which order.
#pragma once

#include <string>

#include "core/communicator.hpp"
#include "core/state.hpp"

namespace bettong::repro {

class Digest {
 public:
  void add_cell(int level, const Int3& cell, ConstCellValues values, int fields);
  void add_particle(const Particle& particle);

  // The digest of all ranks' cells and particles, as 32 hexadecimal digits.
  std::string finish(const Communicator& ranks) const;

 private:
  void add_record(std::uint64_t seed);
  void add_hash(std::uint64_t low, std::uint64_t high);

  std::vector<std::uint64_t> record_;
  std::uint64_t low_ = 0;
  std::uint64_t high_ = 0;
};

}  // namespace bettong::repro
