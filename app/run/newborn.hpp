// Turns what the engines create into particles with ids. Collective.
//
// Ids count up along the Morton curve of the cells. Ranks hold stretches of that curve in order, and it is the same
// curve for every block size, so an id does not depend on the layout.
#pragma once

#include "core/engine.hpp"
#include "core/ledger.hpp"

namespace bettong::app {

// Particles of one cell keep their order. Advances next_id.
void add_newborn(std::vector<Particle> particles, Engine& engine, std::uint64_t& next_id);

// The stars of these cells. Books them in this rank's share of the ledger's entries.
std::vector<Particle> draw_stars(const std::vector<Cradle>& cradles, const Settings& settings, std::int64_t step,
                                 double time, Totals& books);

}  // namespace bettong::app
