// The two kinds of failure that a user sees.
#pragma once

#include <stdexcept>

namespace bettong {

// Bad input: exit 2. The message names the file, the line or key, and the cure.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A run that cannot go on: exit 1. Every rank throws it together.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace bettong
