// Test vectors from the reference engine. docs/test-vectors.md describes them.
#pragma once

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/settings.hpp"

namespace bettong::vectors {

using Json = nlohmann::ordered_json;

inline std::string hex(double value) { return fmt::format("{:a}", value); }
inline Json hex(const Real3& v) { return {hex(v.x), hex(v.y), hex(v.z)}; }

struct Rung {
  std::string name;  // of its file, without .json
  Json contents;
};

// For each interaction, from one particle in uniform gas to several in uneven gas. Takes the physics of `settings`.
std::vector<Rung> ladder(const Settings& settings);

Json hard_sums();
Json riemann_problems();

struct Judgement {
  int steps_judged = 0;
  int differing_step = 0;  // the first; zero if all agree
  std::string text;
};

// Compares the steps that a user's file has with a rung's. Throws InputError if they are not in its form.
Judgement judge(const Json& given, const Json& expected, double tolerance);

}  // namespace bettong::vectors
