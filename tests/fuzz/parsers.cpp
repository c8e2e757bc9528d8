// A libFuzzer target for the project's own parsers. The first byte chooses one; docs/testing.md says how to run it.
// Bad input may only throw InputError.
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "core/error.hpp"
#include "io/input/case_settings.hpp"
#include "io/input/particle_file.hpp"
#include "io/input/stellar_tables.hpp"
#include "io/snapshot/compare.hpp"

namespace {

using namespace bettong;

// The parts of the text between bytes of value 1 become the files of a plotfile.
void read_plotfile(const std::string& text) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("bettong-fuzz-" + std::to_string(getpid()));
  std::filesystem::create_directories(folder / "Level_0");
  std::filesystem::create_directories(folder / "stars/Level_0");
  std::istringstream parts(text);
  for (const char* name :
       {"Header", "Level_0/Cell_H", "stars/Header", "Level_0/Cell_D_00000", "stars/Level_0/DATA_00000"}) {
    std::string part;
    std::getline(parts, part, '\1');
    std::ofstream(folder / name, std::ios::binary) << part;
  }
  const io::Plotfile file(folder);
  io::compare(file, file, {});
}

void read_case(const std::string& text) {
  const io::CaseFile file(text, "/no-such-folder/case.toml", {});
  io::TableFiles tables;
  io::read_particle_sources(file.root(), io::read_settings(file.root(), tables).mesh.geometry);
  file.resolved();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string text(data + 1, data + size);
  try {
    switch (data[0] % 4) {
      case 0:
        read_case(text);
        break;
      case 1:
        io::parse_particles(text, "file", {all_axes(8), {-1e21, -1e21, -1e21}, {1e21, 1e21, 1e21}, 2.5e20, {}});
        break;
      case 2:
        io::parse_stellar_table(text, "file", static_cast<io::StellarQuantity>(data[0] / 4 % 3));
        break;
      default:
        read_plotfile(text);
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
