#pragma once

#include <string>

#include "core/error.hpp"

namespace bettong::test {

// What a reader says of bad input.
template <class Read>
std::string message_of(Read read) {
  try {
    read();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace bettong::test
