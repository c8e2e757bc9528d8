// The files that grow as a run goes on: history.csv, sinks.csv and digests.csv. Every member is collective.
#pragma once

#include "app/run/folder.hpp"
#include "app/run/simulation.hpp"
#include "app/run/step_log.hpp"

namespace bettong::app {

class RunLogs {
 public:
  // Drops rows after the simulation's step, and listens to its stages if digests are to be logged.
  RunLogs(const RunFolder& folder, Simulation& simulation);

  void write_start(const Survey& survey);

  // With a survey, the history and the sinks get a row.
  void write_step(const std::optional<Survey>& survey);

  void sync() const;

 private:
  void note_digests(const std::string& stage);

  Simulation& simulation_;
  const Communicator& ranks_;
  std::optional<StepLog> history_, sinks_, digests_;  // on the root
  std::vector<std::string> digest_rows_;              // of the step under way
};

}  // namespace bettong::app
