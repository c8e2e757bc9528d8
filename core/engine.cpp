#include "core/engine.hpp"

#include <algorithm>
#include <map>

namespace bettong {

std::vector<Particle> gather_by_id(const std::vector<Particle>& mine, const Communicator& ranks) {
  std::vector<Particle> all = ranks.gather(mine);
  std::sort(all.begin(), all.end(), [](const Particle& a, const Particle& b) { return a.id < b.id; });
  return all;
}

void Engine::visit_physical_energy(Nodes which, const BlockVisitor& visit) {
  const std::int64_t cells = tree().box(0).count();
  std::vector<double> energies(cells);
  visit_blocks(which, [&](int node, const double* values) {
    for (std::int64_t n = 0; n < cells; ++n) energies[n] = physical_energy({values + n, cells});
    visit(node, energies.data());
  });
}

std::vector<Particle> Engine::stars_due(double time) const {
  std::vector<Particle> stars = particles_of(Kind::star);
  stars.erase(std::remove_if(stars.begin(), stars.end(), [&](const Particle& p) { return p.explodes_at > time; }),
              stars.end());
  return stars;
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
