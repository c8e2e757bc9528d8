#include "io/snapshot/snapshot_particles.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace bettong::io {

std::vector<Particle> read_snapshot_particles(const Plotfile& snapshot, const ParticleSet& set,
                                              const ParticleBox& box) {
  const auto column = [&](const std::string& name) {
    const auto found = std::find(set.columns.begin(), set.columns.end(), name);
    if (found == set.columns.end())
      throw InputError(snapshot.path().string() + ": its particles have no " + name + ".");
    return found - set.columns.begin();
  };
  const ParticleRows rows = snapshot.read_particles(set, box, 0, box.count);
  std::vector<Particle> particles(rows.ids.size());
  const auto kind = column(particle_kind_name);
  for (std::size_t n = 0; n < particles.size(); ++n) {
    particles[n].id = rows.ids[n];
    particles[n].kind = static_cast<Kind>(rows.values[n * set.columns.size() + kind]);
  }
  const bool has_spins = std::count(set.columns.begin(), set.columns.end(), particle_spin_names[0]) > 0;
  for (int real = 0; real < particle_reals + (has_spins ? 3 : 0); ++real) {
    const int axis = real - particle_reals;
    const auto place = column(axis < 0 ? particle_real_names[real] : particle_spin_names[axis]);
    for (std::size_t n = 0; n < particles.size(); ++n)
      (axis < 0 ? real_of(particles[n], real) : particles[n].spin[axis]) = rows.values[n * set.columns.size() + place];
  }
  return particles;
}

}  // namespace bettong::io
