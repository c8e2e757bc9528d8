// A libFuzzer target for the project's own parsers. BETTONG_PARSER, or else the first byte, chooses one;
// docs/testing.md says how to run it.
// Bad input may only throw InputError.
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "core/error.hpp"
#include "io/input/case_settings.hpp"
#include "io/input/particle_file.hpp"
#include "io/input/stellar_tables.hpp"
#include "io/snapshot/block_index.hpp"
#include "io/snapshot/compare.hpp"
#include "io/snapshot/snapshot_particles.hpp"

namespace {

using namespace bettong;

// The parts of the text between bytes of value 0xa5 become the files of a plotfile.
void read_plotfile(const std::string& text) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("bettong-fuzz-" + std::to_string(getpid()));
  std::filesystem::create_directories(folder / "Level_0");
  std::filesystem::create_directories(folder / "stars/Level_0");
  std::istringstream parts(text);
  for (const char* name :
       {"Header", "Level_0/Cell_H", "stars/Header", "Level_0/Cell_D_00000", "stars/Level_0/DATA_00000", "index"}) {
    std::string part;
    std::getline(parts, part, '\xa5');
    std::ofstream(folder / name, std::ios::binary) << part;
  }
  const io::Plotfile file(folder);
  io::compare(file, file, {});
  for (const io::ParticleSet& set : file.particle_sets)
    for (const io::ParticleBox& box : set.boxes) io::read_snapshot_particles(file, set, box);
  const io::Plotfile indexed(folder, io::Boxes::indexed);
  double value = 0;
  indexed.read(0, {{}, all_axes(1)}, 0, &value);
  indexed.index()->share_of_particles(2, Communicator());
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
    static const char* const chosen = std::getenv("BETTONG_PARSER");
    switch (chosen != nullptr ? std::stoi(chosen) : data[0] % 4) {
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
