// The case that a restart really runs under.
#pragma once

#include "app/run/case.hpp"
#include "app/run/warnings.hpp"

namespace bettong::app {

struct RestartCase {
  Case the_case;
  Warnings warnings;
};

// The given case, but with the snapshot's values for the keys that only a start reads, and for a default that older
// releases had. Not collective.
RestartCase restart_case(const std::filesystem::path& snapshot, const std::filesystem::path& case_path,
                         const std::vector<std::string>& overrides, Case given);

// The keys that these overrides give values.
std::vector<std::string> keys_set_by(const std::vector<std::string>& overrides);

}  // namespace bettong::app
