// What a subject sees of a run while it acts.
#pragma once

#include <map>

#include "app/subjects/events.hpp"
#include "core/engine.hpp"
#include "core/ledger.hpp"

namespace bettong::app {

struct Warning {
  std::string name;  // a run gives each warning once
  std::string text;
};

using Warnings = std::vector<Warning>;

struct Step {
  Engine& engine;
  const Settings& settings;
  std::int64_t number;  // from zero
  double time;          // s: the step's end for Moment::exchange, and otherwise its start
  double dt;            // s; zero while it is being chosen
  bool has_gravity;     // false before gravity.from
  bool may_have_sinks;
  std::map<std::string, double>& values;  // see Subject::value
  std::function<void(const Warnings&)> warn;
  std::function<void(Event::Kind, const std::vector<Particle>& mine)> log;  // collective; empty if nothing is logged
};

}  // namespace bettong::app
