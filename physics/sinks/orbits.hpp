// Gravity between sinks: by direct sums, or for many with a tree. Each function takes all sinks in order of id, and is
// the same on every rank. Those that are given the ranks are collective.
#pragma once

#include <vector>

#include "core/block_tree.hpp"
#include "core/ledger.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

// The drift of the sinks, under each other's pull. Drops those that leave the domain.
void advance_orbits(std::vector<Particle>& sinks, double dt, const Settings& settings, HostBooks books,
                    const Communicator& ranks = {});

double energy_between(const std::vector<Particle>& sinks, const Settings& settings, const Communicator& ranks = {});

// As Speeds::particle_rate, without the speed of orbits within a cell.
double sink_rate(const std::vector<Particle>& sinks, const BlockTree& tree, const Settings& settings);

}  // namespace bettong::physics
