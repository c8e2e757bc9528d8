#include "reference_cpu/particles.hpp"

#include "physics/particles/motion.hpp"

namespace bettong::reference {

void drift(State& state, double dt) {
  std::vector<Particle> staying;
  for (Particle particle : state.particles)
    if (physics::drift(particle, dt, state.geometry(), state.books)) staying.push_back(particle);
  state.particles = staying;
}

}  // namespace bettong::reference
