// Where two runs that logged their digests first differ.
#pragma once

#include <optional>
#include <string>

#include "app/run/folder.hpp"

namespace bettong::app {

struct Parting {
  std::int64_t step = 0;
  std::string stage;
  std::vector<std::string> fields;
};

// Over the steps that both logs hold.
std::optional<Parting> first_parting(const RunFolder& a, const RunFolder& b);

}  // namespace bettong::app
