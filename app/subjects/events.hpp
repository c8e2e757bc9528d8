// What happens to a single particle, for events.csv.
#pragma once

#include <string>
#include <vector>

#include "core/communicator.hpp"
#include "core/state.hpp"

namespace bettong::app {

struct Event {
  enum class Kind : std::int64_t { sink_birth, star_birth, merger, supernova };

  Kind kind;
  double time;
  Particle particle;       // as it is born, or just before it merges or explodes
  std::uint64_t into = 0;  // the id of the sink that a merger leaves
};

// The columns, and a row's values after its step.
constexpr const char* events_header = "step,time,event,id,into_id,mass,x,y,z,vx,vy,vz";
std::string event_row(const Event& event);

// Collective. The root gets those of all ranks, in order of id.
std::vector<Event> gather_events(const std::vector<Event>& mine, const Communicator& ranks);

}  // namespace bettong::app
