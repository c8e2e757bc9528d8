// How a user's program adds an interaction of its own. docs/extending.md walks through it.
#pragma once

#include <functional>

#include "core/engine.hpp"
#include "core/error.hpp"
#include "core/pmp/interaction.hpp"
#include "core/settings.hpp"
#include "io/input/case_file.hpp"

namespace bettong::app {

// Runs once in each step, after accretion and supernovae. `time` is the end of the step.
using Action = std::function<void(Engine& engine, double time, double dt)>;

// Reads the keys of the case's table of the same name. It also runs on a blank case, to declare them.
// It returns no action if the case does not ask for one.
using ActionReader = Action (*)(const io::Section& section, const Settings& settings);

// By name. Add to it before run_command_line.
std::vector<std::pair<std::string, ActionReader>>& action_registry();

// bettong_add_interaction in CMake compiles these two for a type, each with the compiler that its engine needs.
// Each returns false if the engine is not its own.
template <class Interaction>
bool interact_on_reference(Engine& engine, const Interaction& interaction);
template <class Interaction>
bool interact_on_kokkos(Engine& engine, const Interaction& interaction);

// False for a type that only a program's own versions of those two can run.
template <class Interaction, class = void>
constexpr bool has_particles = false;
template <class Interaction>
inline constexpr bool
    has_particles<Interaction, std::void_t<decltype(std::declval<const Interaction&>().is_active(Particle()))>> = true;

// The five steps of core/pmp/interaction.hpp, on either engine, and under the audit. Throws InputError if a stencil
// could reach past the neighbouring leaves.
template <class Interaction>
void interact(Engine& engine, const Interaction& interaction) {
  const BlockTree& tree = engine.tree();
  if (!(interaction.radius() <= tree.block_size() >> (tree.finest_level() > 0 ? 1 : 0)))
    throw InputError("an interaction's radius is too large for these blocks. Keep it within " +
                     std::to_string(pmp::max_radius) + " cells, or raise mesh.block.");
  const auto run = [&](Engine& own) {
    if (!interact_on_kokkos(own, interaction)) interact_on_reference(own, interaction);
  };
  if constexpr (has_particles<Interaction>)
    engine.interact({static_cast<double>(interaction.radius()), Interaction::needs_crowding, Interaction::needs_eta,
                     [&](const Particle& particle) { return interaction.is_active(particle); }, run});
  else
    run(engine);
}

}  // namespace bettong::app
