# Run as a script at each build, so that the commit is current. Rewrites OUTPUT only if it changes.
execute_process(COMMAND git describe --always --dirty WORKING_DIRECTORY "${SOURCE}"
                OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT commit)
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT "${OUTPUT}" @ONLY CONTENT [[
#include "app/build_info.hpp"
namespace bettong::build_info {
const char* const version = "@VERSION@";
const char* const commit = "@commit@";
const char* const compiler = "@COMPILER@";
const char* const flags = R"flags(@FLAGS@)flags";
const char* const libraries = "@LIBRARIES@";
const char* const source_folder = R"path(@SOURCE@)path";
}
]])
