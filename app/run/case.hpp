// A whole case, read and checked.
#pragma once

#include "app/extensions.hpp"
#include "io/input/case_settings.hpp"
#include "problems/problem.hpp"

namespace bettong::app {

struct Case {
  Settings settings;
  problems::Problem problem;
  std::vector<double> concentrations;  // of the scalars, at the start
  io::ParticleSources particles;
  std::vector<std::pair<std::string, Action>> actions;
  std::map<std::string, std::string> table_bytes;  // by the names that the resolved case gives them
  std::string resolved;                            // see CaseFile::resolved
  io::Notices notices{};
  std::map<std::string, std::filesystem::path> files{};  // that it names, by key
  std::string with_paths{};                              // `resolved`, but with the tables where they are now
  double noise = 0;                                      // see initial.noise
  std::vector<Subject> subjects{};                       // of extensions

  bool is_extended() const { return !subjects.empty() || !actions.empty(); }
};

// The built-in ones, and then the case's own.
std::vector<Subject> subjects_of(const Case& the_case);

// Those of the settings and of all subjects.
Warnings warnings_of_case(const Case& the_case);

Case read_case(const io::CaseFile& file);

// Every key that a case may hold. A problem's keys have its name before their meaning.
std::vector<io::Declaration> all_declarations();

// This rank's share of the file's, the listed ones and the problem's, with all ids filled in. Free ids lie above
// `last_id`.
std::vector<Particle> initial_particles(const Case& the_case, io::Notices* notices = nullptr, std::uint64_t last_id = 0,
                                        const Communicator& ranks = {}, double time = 0);

// How many of them a problem is going to make, if it says so without making them.
double announced_particles(const Case& the_case);

// Moves particles off the upper faces. Throws InputError if two share an id, or one cannot be in this gas.
void admit_particles(std::vector<Particle>& particles, const Settings& settings, const Communicator& ranks = {});

}  // namespace bettong::app
