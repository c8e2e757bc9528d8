#pragma once

#include <functional>
#include <vector>

#include "core/block_tree.hpp"
#include "core/ledger.hpp"
#include "core/settings.hpp"

namespace bettong::physics {

// Joins sinks that are within r_K of each other, bound and not parting. A chain of such pairs becomes one sink at once,
// by exact sums, so no order matters. The heaviest keeps its id, and of equals the first. `sinks` is in order of id.
// on_merger(part, id) hears of each that is gone, and of the id that it has joined.
void merge_sinks(std::vector<Particle>& sinks, const BlockTree& tree, const Settings& settings, HostBooks books,
                 const std::function<void(const Particle& part, std::uint64_t into)>& on_merger = {});

}  // namespace bettong::physics
