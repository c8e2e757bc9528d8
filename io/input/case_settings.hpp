// Declares and reads every key of a case, except those of [initial], which belong to the problems.
#pragma once

#include <map>

#include "core/settings.hpp"
#include "io/input/case_file.hpp"

namespace bettong::io {

// The files that the settings were read from, by key. A snapshot carries copies of them.
using TableFiles = std::map<std::string, std::filesystem::path>;

// All but the keys that a subject reads for itself.
Settings read_common_settings(const Section& root, TableFiles& tables);

// With those of the built-in subjects, and their declarations. It is in bettong::app, beside their list.
Settings read_settings(const Section& root, TableFiles& tables);

// The particles that a case lists or points to. The file is read only when a run starts from the beginning.
struct ParticleSources {
  std::optional<std::filesystem::path> file;
  std::vector<Particle> listed;  // with ids of zero unless given
  std::vector<std::string> columns{};
};

ParticleSources read_particle_sources(const Section& root, const Geometry& geometry);

}  // namespace bettong::io
