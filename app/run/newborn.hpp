// Turns what the engines create into particles with ids. Collective.
//
// Ids count up along the Morton curve of the cells. Ranks hold stretches of that curve in order, and it is the same
// curve for every block size, so an id does not depend on the layout.
#pragma once

#include "core/engine.hpp"
#include "core/ledger.hpp"

namespace bettong::app {

// Particles of one cell keep their order. Advances next_id. If any rank has some, all show theirs to `on_named`.
void add_newborn(std::vector<Particle> particles, Engine& engine, std::uint64_t& next_id,
                 const std::function<void(const std::vector<Particle>& mine)>& on_named = {});

// Throws RunError if the stars of these cells would not fit into the memory beside the mesh and `particles` others.
void check_room_for_stars(const std::vector<Cradle>& cradles, const Engine& engine, const Settings& settings,
                          double particles, double available_memory);

// The stars of these cells. Books them in this rank's share of the ledger's entries.
std::vector<Particle> draw_stars(const std::vector<Cradle>& cradles, const Settings& settings, std::int64_t step,
                                 double time, Totals& books);

}  // namespace bettong::app
