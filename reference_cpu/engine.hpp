// The engine that defines the answer: serial loops, one array per level, and multiprecision sums in every sum mode.
#pragma once

#include <memory>

#include "core/engine.hpp"
#include "core/settings.hpp"

namespace bettong::reference {

std::unique_ptr<Engine> make_engine(const Settings& settings);

struct State;
struct Window;

// One that holds only a window of the mesh, all zero, and keeps no books.
std::unique_ptr<Engine> make_engine(const Settings& settings, const BlockTree& tree, const Window& window);

// The state of a reference engine, for reference::interact, or null for another engine.
State* state_of(Engine& engine);

}  // namespace bettong::reference
