#include "core/engine.hpp"

#include <algorithm>
#include <map>

namespace bettong {

std::vector<Particle> gather_by_id(const std::vector<Particle>& mine, const Communicator& ranks) {
  std::vector<Particle> all = ranks.gather(mine);
  std::sort(all.begin(), all.end(), [](const Particle& a, const Particle& b) { return a.id < b.id; });
  return all;
}

std::vector<Particle> Engine::particles_of(Kind kind) const {
  std::vector<Particle> chosen;
  for (const Particle& particle : particles())
    if (particle.kind == kind) chosen.push_back(particle);
  return chosen;
}

void Engine::visit_particles(const ParticleVisitor& visit) const {
  std::map<int, std::vector<Particle>> by_leaf;
  for (const Particle& particle : particles()) by_leaf[tree().leaf_at(particle.position)].push_back(particle);
  for (const auto& [node, in_leaf] : by_leaf) visit(node, in_leaf);
}

}  // namespace bettong
