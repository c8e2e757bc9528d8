// The engine that defines the answer: serial loops, one array per level, and multiprecision sums in every sum mode.
#pragma once

#include <memory>

#include "core/engine.hpp"
#include "core/settings.hpp"

namespace bettong::reference {

std::unique_ptr<Engine> make_engine(const Settings& settings);

struct State;

// The state of a reference engine, for reference::interact, or null for another engine.
State* state_of(Engine& engine);

}  // namespace bettong::reference
