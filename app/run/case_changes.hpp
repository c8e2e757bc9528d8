// How two resolved cases differ, key by key.
#pragma once

#include <string>
#include <vector>

namespace bettong::app {

struct KeyChange {
  std::string key;
  std::string from, to;  // as TOML, or empty where the case lacks the key

  std::string text() const;
};

// Throws InputError if either is not valid TOML.
std::vector<KeyChange> changed_keys(const std::string& from, const std::string& to);

// False for the keys of output, audit and layout, and for those that end a run between two steps.
bool bears_on_bits(const std::string& key);

// Whether only a start from the beginning reads it.
bool is_initial_key(const std::string& key);

}  // namespace bettong::app
