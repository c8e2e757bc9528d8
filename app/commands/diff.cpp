#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "app/commands.hpp"
#include "app/commands/first_parting.hpp"
#include "app/run/checkpoint.hpp"
#include "io/snapshot/checksums.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

std::string verdict(const io::Comparison& comparison) {
  return comparison.is_identical() ? "identical" : (comparison.agrees() ? "within tolerance" : "different");
}

std::string describe(const io::Mismatch& m, bool is_particle) {
  const std::string what = is_particle
                               ? fmt::format("particle {}", m.id)
                               : fmt::format("level {} cell ({}, {}, {})", m.level, m.cell.x, m.cell.y, m.cell.z);
  return fmt::format("{} at ({:g}, {:g}, {:g}): {} and {}", what, m.position.x, m.position.y, m.position.z, m.a, m.b);
}

void print_table(const io::Comparison& comparison) {
  for (const std::string& note : comparison.structural) fmt::print("{}\n", note);
  constexpr const char* layout = "{:<26}{:>22}{:>11.3g}{:>11.3g}{:>11.3g}{:>11.3g}{:>21}\n";
  bool has_heading = false;
  for (const io::Difference& d : comparison.differences) {
    if (d.differing == 0) continue;
    if (!std::exchange(has_heading, true))
      fmt::print("{:<26}{:>22}{:>11}{:>11}{:>11}{:>11}{:>21}\n", "", "differing", "L1", "L2", "Linf", "Linf/max",
                 "ulps");
    fmt::print(layout, d.name, fmt::format("{} of {}", d.differing, d.compared), d.l1, d.l2, d.linf,
               d.linf / d.largest_value, d.max_ulps);
    fmt::print("  first: {}\n  worst: {}\n", describe(*d.first, d.of_particles), describe(*d.worst, d.of_particles));
  }
  fmt::print("{}\n", verdict(comparison));
}

Json to_json(const std::optional<io::Mismatch>& m, bool is_particle) {
  if (!m) return nullptr;
  Json result =
      is_particle ? Json{{"id", m->id}} : Json{{"level", m->level}, {"cell", {m->cell.x, m->cell.y, m->cell.z}}};
  result.update({{"position", {m->position.x, m->position.y, m->position.z}}, {"a", m->a}, {"b", m->b}});
  return result;
}

Json to_json(const io::Comparison& comparison) {
  Json result = {{"result", verdict(comparison)},
                 {"structural", comparison.structural},
                 {"fields", Json::object()},
                 {"particles", Json::object()}};
  for (const io::Difference& d : comparison.differences)
    result[d.of_particles ? "particles" : "fields"][d.name] = {{"compared", d.compared},
                                                               {"differing", d.differing},
                                                               {"beyond_tolerance", d.beyond_tolerance},
                                                               {"l1", d.l1},
                                                               {"l2", d.l2},
                                                               {"linf", d.linf},
                                                               {"largest_value", d.largest_value},
                                                               {"max_ulps", d.max_ulps},
                                                               {"first", to_json(d.first, d.of_particles)},
                                                               {"worst", to_json(d.worst, d.of_particles)}};
  return result;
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

int diff_command(const DiffOptions& options) {
  const io::Plotfile a = open_snapshot(options.a), b = open_snapshot(options.b);
  const io::Comparison comparison = io::compare(a, b, options.compare);
  const std::optional<Parting> parting = first_parting(RunFolder(options.a), RunFolder(options.b));
  const std::optional<int> edition_a = stored_edition(a.path()), edition_b = stored_edition(b.path());
  const bool across_editions = edition_a && edition_b && edition_a != edition_b;
  if (options.json) {
    Json result = to_json(comparison);
    if (across_editions) result["editions"] = {*edition_a, *edition_b};
    if (parting)
      result["first_parting"] = {{"step", parting->step}, {"stage", parting->stage}, {"fields", parting->fields}};
    fmt::print("{}\n", result.dump(2, ' ', false, Json::error_handler_t::replace));
  } else {
    if (parting)
      fmt::print("the runs first part in step {}, stage {}, in {}\n", parting->step, parting->stage,
                 fmt::join(parting->fields, ", "));
    else if (!comparison.is_identical() && a.path() != options.a && b.path() != options.b)
      fmt::print("these are the last snapshots; with output.digests = true, two runs show where they first part\n");
    if (across_editions && !comparison.is_identical())
      fmt::print("these are of editions {} and {}, whose numerics differ\n", *edition_a, *edition_b);
    print_table(comparison);
  }
  return comparison.agrees() ? 0 : 1;
}

}  // namespace bettong::app
