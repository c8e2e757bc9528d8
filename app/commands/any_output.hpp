// The output of any code, as a plotfile that `check` and `diff` can read.
#pragma once

#include <memory>

#include "io/input/text.hpp"
#include "io/snapshot/stated_facts.hpp"

namespace bettong::app {

class ScratchFolder;

class AnyOutput {
 public:
  // What is not a 3D plotfile in cgs is converted into a scratch folder. `gamma` serves a file that states none.
  explicit AnyOutput(const std::filesystem::path& path, std::optional<double> gamma = std::nullopt);
  AnyOutput(const AnyOutput&) = delete;
  AnyOutput& operator=(const AnyOutput&) = delete;
  ~AnyOutput();

  static bool needs_conversion(const std::filesystem::path& path);

  const io::Plotfile& file() const { return *file_; }

  io::StatedFacts facts;
  io::Notices notices;

 private:
  std::unique_ptr<ScratchFolder> scratch_;
  std::optional<io::Plotfile> file_;
};

}  // namespace bettong::app
