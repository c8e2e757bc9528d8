// Initial conditions, chosen by name at run time. They feed the state, so they use only + - * /, square roots and the
// portable functions.
#pragma once

#include <functional>

#include "core/communicator.hpp"
#include "core/settings.hpp"
#include "io/input/case_file.hpp"
#include "io/snapshot/start_file.hpp"

namespace bettong::problems {

struct GasPoint {
  double density = 0;
  Real3 velocity;
  double pressure = 0;  // not used for isothermal gas
  double dye = 0;       // added to the concentration of the first scalar, if there is one
};

// This rank's share of some particles, with the ranks in their order. Collective.
using ParticleGroup = std::function<std::vector<Particle>(const Communicator& ranks)>;

struct Problem {
  std::function<GasPoint(const Real3& centre, double dx)> gas;

  // Optional. Ids of zero are replaced by free ones. One rank makes them all, unless this is an InGroups.
  std::function<std::vector<Particle>()> particles{};

  // In place of `gas`. The file is read only when a run starts from the beginning.
  std::optional<io::StartFile> file{};

  // Optional, for magnetised gas; they add to Settings::initial_field. The potential, in G cm, must repeat across
  // periodic faces. The field, in G, must be constant between planes of root faces, and so must its component across
  // them.
  std::function<Real3(const Real3&position)> vector_potential{}, layered_field{};
};

// As Problem::particles, it lets each rank make its own share.
struct InGroups {
  std::vector<ParticleGroup> groups;
  double count = 0;  // of all groups, if it is known, so that too many are refused before they are made

  std::vector<Particle> operator()() const {
    std::vector<Particle> all;
    for (const ParticleGroup& group : groups)
      for (const Particle& particle : group(Communicator())) all.push_back(particle);
    return all;
  }
};

// Reads the problem's keys from [initial]. It also runs on a blank case, to declare them, so it does no more than that.
using ProblemReader = Problem (*)(const io::Section& initial, const Settings& settings);

using ProblemList = std::vector<std::pair<std::string, ProblemReader>>;

// Gives a case that starts from a plotfile the keys that it leaves to that file.
void supply_from_snapshot(const io::CaseFile& file);

// The built-in problems, the default first. A program may add its own before it reads a case.
ProblemList& registry();

Problem uniform(const io::Section& initial, const Settings& settings);
Problem slab(const io::Section& initial, const Settings& settings);
Problem disc(const io::Section& initial, const Settings& settings);
Problem snapshot(const io::Section& initial, const Settings& settings);
Problem sod(const io::Section& initial, const Settings& settings);
Problem sedov(const io::Section& initial, const Settings& settings);
Problem noh(const io::Section& initial, const Settings& settings);
Problem wave(const io::Section& initial, const Settings& settings);
Problem orszag_tang(const io::Section& initial, const Settings& settings);
Problem field_loop(const io::Section& initial, const Settings& settings);
Problem jeans(const io::Section& initial, const Settings& settings);
Problem polytrope(const io::Section& initial, const Settings& settings);
Problem evrard(const io::Section& initial, const Settings& settings);
Problem shu(const io::Section& initial, const Settings& settings);
Problem bondi(const io::Section& initial, const Settings& settings);
Problem bondi_hoyle(const io::Section& initial, const Settings& settings);
Problem cloud(const io::Section& initial, const Settings& settings);
Problem galaxy(const io::Section& initial, const Settings& settings);
Problem swarm(const io::Section& initial, const Settings& settings);

}  // namespace bettong::problems
