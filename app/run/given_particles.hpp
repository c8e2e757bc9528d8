// The particles that a case lists, or that its particle file has.
#pragma once

#include "core/communicator.hpp"
#include "core/settings.hpp"
#include "io/input/text.hpp"

namespace bettong::app {

// Gives them their declared columns, and stars with an age their life. Returns what a user may not expect. Collective.
io::Notices begin_lives(const std::vector<std::vector<Particle>*>& lists, const Settings& settings, double time,
                        const Communicator& ranks);

}  // namespace bettong::app
