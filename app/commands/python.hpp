// Work that a command hands to a module of reports/bettong_verify.
#pragma once

#include <string>
#include <vector>

namespace bettong::app {

// Returns what the module printed. Throws InputError with that text if it fails.
std::string call_python(const std::string& module, const std::vector<std::string>& arguments);

}  // namespace bettong::app
