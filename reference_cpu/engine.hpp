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

// Compiled for each type of kernel by its subject, or by bettong_add_interaction.
template <class K>
void run_kernel(State& state, const K& kernel);

}  // namespace bettong::reference
