// How a user's program adds physics of its own. docs/extending.md walks through it.
#pragma once

#include <functional>

#include "app/subjects/subject.hpp"

namespace bettong::app {

// Reads the keys of the case's table of the same name, and declares the subject if they ask for it. It also runs on a
// blank case, to list the keys. Of one Moment, the built-in subjects act first.
using SubjectReader = void (*)(const io::Section& section, const Settings& settings, SubjectBuilder& own);

// By name. Add to it before run_command_line.
std::vector<std::pair<std::string, SubjectReader>>& subject_registry();

// A subject with no state. It runs once in each step, after the others. `time` is the end of the step.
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

// For an action: the five steps of core/pmp/interaction.hpp, on either engine, and under the audit. Throws InputError
// if a stencil could reach past the neighbouring leaves.
template <class Interaction>
void interact(Engine& engine, const Interaction& interaction) {
  static_assert(pmp::contract::holds<pmp::contract::Radius, Interaction>,
                "An interaction needs: double radius() const");
  check_radius(engine.tree(), interaction.radius());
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
