#include "core/repro/digest.hpp"

#include <xxhash.h>

#include <iomanip>
#include <sstream>

#include "core/repro/real.hpp"

namespace bettong::repro {
namespace {

constexpr std::uint64_t cell_seed = 1;
constexpr std::uint64_t particle_seed = 2;

}  // namespace

void Digest::add_cell(int level, const Int3& cell, ConstCellValues values, int fields) {
  for (const int key : {level, cell.x, cell.y, cell.z}) record_.push_back(key);
  for (int n = 0; n < fields; ++n) record_.push_back(to_bits(values[n]));
  add_record(cell_seed);
}

void Digest::add_particle(const Particle& particle) {
  record_ = {particle.id, static_cast<std::uint64_t>(particle.kind)};
  for (int n = 0; n < particle_reals; ++n) record_.push_back(to_bits(real_of(particle, n)));
  for (int axis = 0; axis < 3 && has_spin(particle); ++axis) record_.push_back(to_bits(particle.spin[axis]));
  for (std::uint64_t n = 0; n < max_columns; ++n)
    if (particle.columns[n] != 0) record_.insert(record_.end(), {n, to_bits(particle.columns[n])});
  add_record(particle_seed);
}

void Digest::add_record(std::uint64_t seed) {
  const XXH128_hash_t hash = XXH3_128bits_withSeed(record_.data(), record_.size() * sizeof(std::uint64_t), seed);
  add_hash(hash.low64, hash.high64);
  record_.clear();
}

void Digest::add_hash(std::uint64_t low, std::uint64_t high) {
  low_ += low;
  high_ += high + (low_ < low ? 1 : 0);
}

std::string Digest::finish(const Communicator& ranks) const {
  const std::vector<std::uint64_t> parts = ranks.gather(std::vector<std::uint64_t>{low_, high_});
  Digest all;
  for (std::size_t n = 0; n < parts.size(); n += 2) all.add_hash(parts[n], parts[n + 1]);
  std::ostringstream text;
  text << std::hex << std::setfill('0') << std::setw(16) << all.high_ << std::setw(16) << all.low_;
  return text.str();
}

}  // namespace bettong::repro
