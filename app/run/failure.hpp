// After a step has failed. Because a run repeats to the bit, no step needs to keep a copy of the state or check it
// stage by stage: the run is repeated from its last snapshot up to the fault.
#pragma once

#include "app/run/folder.hpp"
#include "app/run/simulation.hpp"
#include "core/error.hpp"

namespace bettong::app {

// Collective. Writes the last good state as a snapshot, and returns an error that names it and the stage of the fault.
RunError explain_failure(const RunError& error, Simulation& simulation, const RunFolder& folder,
                         std::int64_t last_snapshot,
                         const std::function<std::string(double step_seconds)>& stop_request = {});

}  // namespace bettong::app
