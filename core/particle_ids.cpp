#include "core/particle_ids.hpp"

#include <algorithm>

namespace bettong {

std::uint64_t last_id_of(const std::vector<Particle>& particles, const Communicator& ranks) {
  std::uint64_t last = 0;
  for (const Particle& particle : particles) last = std::max(last, particle.id);
  const std::vector<std::uint64_t> all = ranks.gather(std::vector{last});
  return *std::max_element(all.begin(), all.end());
}

// Runs of ids go to one rank, so that ids in order need few messages.
std::optional<std::uint64_t> repeated_id(const std::vector<Particle>& particles, const Communicator& ranks) {
  std::map<int, std::vector<std::uint64_t>> by_rank;
  for (const Particle& particle : particles)
    by_rank[static_cast<int>((particle.id >> 16) % ranks.size())].push_back(particle.id);
  std::vector<std::uint64_t> ids;
  for (const auto& [rank, list] : ranks.deliver(by_rank)) ids.insert(ids.end(), list.begin(), list.end());
  std::sort(ids.begin(), ids.end());
  const auto twice = std::adjacent_find(ids.begin(), ids.end());
  ids = ranks.gather(twice == ids.end() ? std::vector<std::uint64_t>() : std::vector{*twice});
  return ids.empty() ? std::nullopt : std::optional(*std::min_element(ids.begin(), ids.end()));
}

}  // namespace bettong
