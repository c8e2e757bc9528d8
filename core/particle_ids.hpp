// Questions about the ids of particles that lie on many ranks. Collective.
#pragma once

#include <optional>

#include "core/communicator.hpp"
#include "core/state.hpp"

namespace bettong {

std::uint64_t last_id_of(const std::vector<Particle>& particles, const Communicator& ranks);

// The lowest that two particles have.
std::optional<std::uint64_t> repeated_id(const std::vector<Particle>& particles, const Communicator& ranks);

}  // namespace bettong
