// What a case says of the plotfile that it starts from.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bettong::io {

struct StartFile {
  std::filesystem::path path;
  int levels = 0;                    // of the file's, above the root, that the mesh takes
  std::optional<double> time;        // s, in place of the file's
  std::vector<std::string> skipped;  // particle sets
};

}  // namespace bettong::io
