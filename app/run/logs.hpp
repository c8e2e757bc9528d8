// The files that grow as a run goes on: history.csv, sinks.csv, events.csv and digests.csv. Every member is collective.
#pragma once

#include "app/run/folder.hpp"
#include "app/run/simulation.hpp"
#include "app/run/step_log.hpp"

namespace bettong::app {

class RunLogs {
 public:
  // Drops rows after the simulation's step, and listens to its events, and to its stages if digests are to be logged.
  // The earlier rows should have the `expected` hashes.
  RunLogs(const RunFolder& folder, Simulation& simulation, const LogHashes& expected = {});

  void write_start(const Survey& survey);

  // With a survey, the history and the sinks get a row.
  void write_step(const std::optional<Survey>& survey);

  void sync() const;

  // These three are for the root alone.
  LogHashes hashes_up_to(std::int64_t step);
  std::vector<std::string> damage() const;
  std::vector<std::string> notices() const;

 private:
  void note_digests(const std::string& stage);

  Simulation& simulation_;
  const Communicator& ranks_;
  std::map<std::string, StepLog> logs_;  // on the root, by the names of their files
  StepLog *history_ = nullptr, *sinks_ = nullptr, *events_ = nullptr, *digests_ = nullptr;
  std::vector<std::string> digest_rows_;  // of the step under way
  std::vector<Event> new_events_;         // likewise; the root has them all
  bool has_events_ = false;
};

}  // namespace bettong::app
