#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "app/commands.hpp"
#include "app/commands/any_output.hpp"
#include "app/commands/first_parting.hpp"
#include "app/run/checkpoint.hpp"

namespace bettong::app {
namespace {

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

void print_table(const io::Comparison& comparison, io::Norm norm) {
  for (const auto* notes : {&comparison.notes, &comparison.structural})
    for (const std::string& note : *notes) fmt::print("{}\n", note);
  constexpr const char* layout = "{:<26}{:>22}{:>11.3g}{:>11.3g}{:>11.3g}{:>11.3g}{:>21}{:>13.3g}\n";
  bool has_heading = false;
  for (const io::Difference& d : comparison.differences) {
    if (d.differing == 0) continue;
    if (!std::exchange(has_heading, true))
      fmt::print("{:<26}{:>22}{:>11}{:>11}{:>11}{:>11}{:>21}{:>13}\n", "", "differing", "L1", "L2", "Linf", "Linf/max",
                 "ulps", std::array{"relative L1", "relative L2", "rel. Linf"}.at(static_cast<int>(norm)));
    fmt::print(layout, d.name, fmt::format("{} of {}", d.differing, d.compared), d.l1, d.l2, d.linf,
               d.linf / d.largest_value, d.max_ulps, d.relative(norm));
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
                 {"notes", comparison.notes},
                 {"fields", Json::object()},
                 {"particles", Json::object()}};
  for (const io::Difference& d : comparison.differences)
    result[d.of_particles ? "particles" : "fields"][d.name] = {{"compared", d.compared},
                                                               {"differing", d.differing},
                                                               {"beyond_tolerance", d.beyond_tolerance},
                                                               {"l1", d.l1},
                                                               {"l2", d.l2},
                                                               {"linf", d.linf},
                                                               {"relative_l1", d.relative(io::Norm::l1)},
                                                               {"relative_l2", d.relative(io::Norm::l2)},
                                                               {"relative_linf", d.relative(io::Norm::linf)},
                                                               {"largest_value", d.largest_value},
                                                               {"max_ulps", d.max_ulps},
                                                               {"first", to_json(d.first, d.of_particles)},
                                                               {"worst", to_json(d.worst, d.of_particles)}};
  return result;
}

// A pressure becomes an energy by the user's gamma, or else by that of a plotfile on the other side.
std::optional<double> gamma_for(const DiffOptions& options) {
  if (options.gamma || AnyOutput::needs_conversion(options.a) == AnyOutput::needs_conversion(options.b))
    return options.gamma;
  return AnyOutput(AnyOutput::needs_conversion(options.a) ? options.b : options.a).facts.gamma;
}

}  // namespace

int diff_command(const DiffOptions& options) {
  const std::optional<double> gamma = gamma_for(options);
  const AnyOutput one(options.a, gamma), other(options.b, gamma);
  for (const AnyOutput* output : {&one, &other})
    for (const std::string& notice : output->notices) fmt::print(stderr, "notice: {}\n", notice);
  const io::Plotfile &a = one.file(), &b = other.file();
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
    else if (!comparison.is_identical() && edition_a && edition_b && a.path() != options.a && b.path() != options.b)
      fmt::print("these are the last snapshots; with output.digests = true, two runs show where they first part\n");
    if (across_editions && !comparison.is_identical())
      fmt::print("these are of editions {} and {}, whose numerics differ\n", *edition_a, *edition_b);
    print_table(comparison, options.compare.norm);
  }
  return comparison.agrees() ? 0 : 1;
}

}  // namespace bettong::app
