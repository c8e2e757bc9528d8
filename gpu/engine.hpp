// The engine that gets the answer fast: Kokkos and MPI, on GPUs and CPUs.
#pragma once

#include <memory>

#include "core/engine.hpp"
#include "core/settings.hpp"
#include "gpu/runtime/mpi_ranks.hpp"

namespace bettong::gpu {

std::unique_ptr<Engine> make_engine(const Settings& settings, const MpiRanks& ranks);

struct State;

// The state of a Kokkos engine, for gpu::interact, or null for another engine.
State* state_of(Engine& engine);

// Compiled for each type of kernel by its subject, or by bettong_add_interaction.
template <class K>
void run_kernel(State& state, const K& kernel);

}  // namespace bettong::gpu
