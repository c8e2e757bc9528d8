// Gravity between many sinks: direct sums within groups of near ones, and a tree between the groups. Every rank has
// all sinks and builds the same tree, and the ranks share out whole walks and groups. Each function is collective.
#pragma once

#include "core/ledger.hpp"
#include "physics/sinks/octree.hpp"

namespace bettong::physics {

constexpr std::size_t most_summed_directly = 512;

// `bodies` is from with_mirror_images, and its first `count` are the sinks. Only those are valid afterwards.
void advance_many(Bodies& bodies, std::size_t count, double dt, const Settings& settings, HostBooks books,
                  const Communicator& ranks);

// On each sink from all other bodies, and the energy of all sinks.
std::vector<Real3> accelerations_by_tree(const Bodies& bodies, std::size_t count, const Settings& settings,
                                         const Communicator& ranks);
double energy_by_tree(const Bodies& bodies, std::size_t count, const Settings& settings, const Communicator& ranks);

}  // namespace bettong::physics
