// How this program was built. cmake/BuildInfo.cmake writes the values.
#pragma once

namespace bettong::build_info {

extern const char* const version;
extern const char* const commit;
extern const char* const compiler;
extern const char* const flags;
extern const char* const libraries;
extern const char* const source_folder;  // where a program that is not installed finds reports/

}  // namespace bettong::build_info
