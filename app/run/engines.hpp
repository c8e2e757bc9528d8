// Chooses an engine, once this build's arithmetic has passed its check.
#pragma once

#include <memory>

#include "core/engine.hpp"
#include "core/settings.hpp"
#include "gpu/runtime/mpi_ranks.hpp"

namespace bettong::app {

// What is wrong with the arithmetic of the host or the device, or nothing.
std::string arithmetic_fault();

// "kokkos" or "reference". Throws RunError if this build's arithmetic cannot give the same bits as any other.
std::unique_ptr<Engine> make_engine(const std::string& name, const Settings& settings, const gpu::MpiRanks& ranks);

}  // namespace bettong::app
