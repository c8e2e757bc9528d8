#include "app/commands/any_output.hpp"

#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "app/commands.hpp"
#include "app/commands/python.hpp"
#include "app/commands/scratch_folder.hpp"
#include "app/run/folder.hpp"
#include "io/input/flow_table.hpp"
#include "io/snapshot/checksums.hpp"

namespace bettong::app {

namespace fs = std::filesystem;

namespace {

// A damaged header is for the reader of plotfiles to explain.
bool has_fewer_dimensions(const fs::path& plotfile) {
  std::ifstream header(plotfile / "Header");
  std::string line;
  int fields = 0, dimensions = 3;
  std::getline(header, line);
  header >> fields;
  for (int n = 0; n <= fields && header; ++n) std::getline(header, line);
  return header >> dimensions && (dimensions == 1 || dimensions == 2);
}

}  // namespace

io::Plotfile open_snapshot(fs::path path) {
  std::error_code ignored;
  const RunFolder folder(path);
  if (const std::vector<std::int64_t> steps = folder.snapshot_steps(); !steps.empty())
    path = folder.snapshot(steps.back());
  if (fs::exists(path / io::checksums_name, ignored)) io::verify_checksums(path, Communicator());
  return io::Plotfile(path);
}

bool AnyOutput::needs_conversion(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) return fs::exists(path, ignored);
  const RunFolder folder(path);
  const std::vector<std::int64_t> steps = folder.snapshot_steps();
  const fs::path last = steps.empty() ? path : folder.snapshot(steps.back());
  if (fs::exists(last / "Header", ignored)) return has_fewer_dimensions(last) || io::has_other_units(last);
  return !fs::exists(last / io::checksums_name, ignored);
}

AnyOutput::AnyOutput(const fs::path& path, std::optional<double> gamma) {
  if (needs_conversion(path)) {
    scratch_ = std::make_unique<ScratchFolder>();
    const fs::path converted = scratch_->path() / "plt";
    const nlohmann::json reply = nlohmann::json::parse(
        call_python("foreign.for_program", {path.string(), converted.string(), fmt::format("{}", gamma.value_or(0))}));
    notices = reply.get<io::Notices>();
    file_.emplace(converted);
  } else {
    file_ = open_snapshot(path);
    if (io::constant_in_place_of_units(file_->path()))
      notices.push_back(path.string() + " states constants in place of units, and its values are taken as they are.");
  }
  facts = io::stated_facts(*file_);
}

AnyOutput::~AnyOutput() = default;

int table_command(const fs::path& path) {
  const io::FlowTable table = io::read_flow_table(path);
  const nlohmann::json result = {{"columns", table.columns},
                                 {"time", table.time ? nlohmann::json(*table.time) : nullptr},
                                 {"digits", table.digits},
                                 {"coordinate_digits", table.coordinate_digits},
                                 {"states_units", table.states_units},
                                 {"notices", table.notices}};
  fmt::print("{}\n", result.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  return 0;
}

}  // namespace bettong::app
