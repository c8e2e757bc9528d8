#include "app/run/checkpoint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "app/build_info.hpp"
#include "app/run/case_changes.hpp"
#include "app/run/initial_field.hpp"
#include "app/run/memory_estimate.hpp"
#include "core/error.hpp"
#include "io/input/text.hpp"
#include "io/snapshot/block_index.hpp"
#include "io/snapshot/checksums.hpp"
#include "io/snapshot/field_names.hpp"
#include "io/snapshot/snapshot_particles.hpp"
#include "io/snapshot/snapshot_writer.hpp"

namespace bettong::app {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr const char* manifest_name = "bettong.json";
constexpr std::uintmax_t max_manifest_bytes = 1 << 30;

// Of the declared fields and columns, by name.
std::map<std::string, std::string> units_of(const Declarations& declared) {
  std::map<std::string, std::string> units;
  for (const FieldDeclaration& field : declared.fields)
    for (int n = 0; n < field.components; ++n) units[field.name_of(n)] = field.unit;
  for (const ColumnDeclaration& column : declared.columns) units[column.name] = column.unit;
  return units;
}

// Entries are stored by name, so that a later release can add its own.
Json manifest_of(Simulation& simulation, bool has_sinks) {
  const Progress& progress = simulation.progress;
  const Tallies entries = to_tallies(progress.ledger.entries);
  const Tallies initial = to_tallies(progress.ledger.initial);
  Json ledger;
  auto next = entries.begin();
  for (const std::string& name : progress.ledger.names()) {
    ledger[name] = Tallies(next, next + column::count);
    next += column::count;
  }
  Json gauges;
  for (int n = 0; n < gauge_count; ++n) gauges[gauge_names[n]] = entries[slot_of(static_cast<Gauge>(n))];
  Json warnings = Json::object();
  for (const Warning& warning : progress.warnings) warnings[warning.name] = warning.text;
  const GasSettings& gas = simulation.settings().gas;
  return {{"format", !gas.is_isothermal() ? snapshot_format : (gas.is_magnetic ? 3 : (has_sinks ? 2 : 1))},
          {"edition", edition},
          {"first_edition", progress.first_edition},
          {"written_by", build_info::version},
          {"digest", simulation.digest()},
          {"step", progress.step},
          {"time", progress.time},
          {"dt", progress.dt},
          {"isothermal", gas.is_isothermal()},
          {"gravity_waits", simulation.gravity_waits()},
          {"limits_are_new", simulation.limits_may_be_new},
          {"next_id", progress.next_id},
          {"halved_steps", progress.halved_steps},
          {"peak_radial_momentum", progress.peak_radial_momentum},
          {"peak_temperature", progress.peak_temperature},
          {"potential_energy", simulation.potential_energy()},
          {"magnetic_energy", simulation.magnetic_energy().terms()},
          {"values", progress.values},
          {"units", units_of(simulation.settings().declared)},
          {"last_row", {progress.last_row.time, progress.last_row.mass_to_stars, progress.last_row.outflow}},
          {"step_watch", {progress.steps.longest, progress.steps.short_steps, progress.steps.first_short}},
          {"initial_totals", Tallies(initial.begin(), initial.begin() + survey_slot::internal_energy)},
          {"ledger", ledger},
          {"gauges", gauges},
          {"warnings", warnings}};
}

Json read_manifest(const fs::path& path) {
  return Json::parse(io::read_bytes(path / manifest_name, "snapshot's manifest", max_manifest_bytes));
}

// Edition 1 states neither its edition nor its first one.
std::optional<int> edition_stated(const fs::path& path, const char* edition_key) {
  try {
    return read_manifest(path).value(edition_key, 1);
  } catch (const std::exception&) {
    return std::nullopt;  // open_stored_run names the damage
  }
}

Progress progress_of(const Json& manifest) {
  Progress progress;
  progress.step = manifest.at("step");
  progress.time = manifest.at("time");
  progress.dt = manifest.at("dt");
  progress.next_id = progress.next_id_at_survey = manifest.at("next_id");
  progress.halved_steps = manifest.at("halved_steps");
  progress.peak_radial_momentum = manifest.at("peak_radial_momentum");
  progress.peak_temperature = manifest.at("peak_temperature");
  progress.ledger.initial = to_totals(manifest.at("initial_totals").get<Tallies>());
  progress.ledger.initial.resize(survey_slot::count);
  for (const auto& entry : manifest.at("ledger").items())
    if (std::count(std::begin(entry_names), std::end(entry_names), entry.key()) == 0 &&
        progress.ledger.declared.size() < max_declared_entries)
      progress.ledger.declared.push_back(entry.key());
  const std::vector<std::string> names = progress.ledger.names();
  for (std::size_t n = 0; n < names.size(); ++n) {
    const Totals columns = to_totals(manifest.at("ledger").value(names[n], Tallies(column::count)));
    for (int c = 0; c < column::count; ++c) progress.ledger.entries[n * column::count + c] = columns.at(c);
  }
  for (int n = 0; n < gauge_count; ++n)
    for (const double term : manifest.value("gauges", Json::object()).value(gauge_names[n], std::vector<double>()))
      progress.ledger.entries[slot_of(static_cast<Gauge>(n))].add(term);
  progress.potential_energy = manifest.value("potential_energy", 0.0);
  if (!manifest.contains("potential_energy"))  // the drift counts from here
    for (const Entry entry : {Entry::gravity, Entry::dual_energy})
      progress.ledger.entries[slot_of(Gauge::potential_given)].add(progress.ledger.entry(entry, column::energy));
  for (const auto& value : (manifest.contains("values") ? manifest["values"] : manifest).items())  // as in edition 2
    if (value.value().is_number()) progress.values[value.key()] = value.value();
  progress.last_row = progress.milestone();
  if (const auto row = manifest.find("last_row"); row != manifest.end())
    progress.last_row = {row->at(0), row->at(1), row->at(2)};
  if (const auto watch = manifest.find("step_watch"); watch != manifest.end())
    progress.steps = {watch->at(0), watch->at(1), watch->at(2)};
  progress.first_edition = manifest.value("first_edition", 1);
  const Json warnings = manifest.value("warnings", Json::object());
  for (const auto& warning : warnings.items()) progress.warnings.push_back({warning.key(), warning.value()});
  return progress;
}

InputError misfit(const fs::path& path, const std::string& cause) {
  return InputError(
      fmt::format("{}: cannot restart: {}. Its own case is {}.", path.string(), cause, (path / "case.toml").string()));
}

// Tables travel with the snapshot, under the name of their key.
std::map<std::string, std::string> attachments_of(Simulation& simulation, bool has_sinks) {
  std::map<std::string, std::string> files = {{manifest_name, manifest_of(simulation, has_sinks).dump(1) + "\n"},
                                              {"case.toml", simulation.the_case().resolved}};
  files.insert(simulation.the_case().table_bytes.begin(), simulation.the_case().table_bytes.end());
  if (simulation.attachments && simulation.engine().ranks().is_root()) files.merge(simulation.attachments());
  return files;
}

// What other codes and yt expect of magnetised gas.
io::SnapshotContents::Derived derived_fields(const GasSettings& gas) {
  if (!gas.is_magnetic) return {};
  io::SnapshotContents::Derived fields = {{"eden", [gas](ConstCellValues cell) {
                                             return gas.is_isothermal()
                                                        ? 0
                                                        : cell[field::energy] + physics::magnetic_energy(cell, gas);
                                           }}};
  for (int axis = 0; axis < 3; ++axis)
    fields.emplace_back(io::centred_field_names[axis], [lower = gas.fields() + 2 * axis](ConstCellValues cell) {
      return 0.5 * (cell[lower] + cell[lower + 1]);
    });
  return fields;
}

io::SnapshotContents::Derived conserved_fields(const GasSettings& gas) {
  if (gas.is_isothermal()) return {};
  const auto of_gas = [](ConstCellValues cell) { return cell[field::energy]; };
  if (!gas.is_magnetic) return {{io::conserved_name("eden"), of_gas}};
  return {{io::conserved_name("eden"),
           [gas](ConstCellValues cell) { return cell[field::energy] + physics::magnetic_energy(cell, gas); }},
          {io::conserved_name(io::gas_energy_name), of_gas}};
}

// Returns whether the snapshot has a field.
bool check_field(const io::Plotfile& snapshot, const Settings& settings) {
  if (!snapshot.find_field(io::face_field_names[0])) return false;
  if (!settings.gas.is_magnetic)
    throw misfit(snapshot.path(), "it has a magnetic field, and the case lacks gas.magnetic = true");
  if (const std::optional<int> axis = newly_periodic_axis(snapshot.path(), settings.mesh.geometry))
    throw misfit(
        snapshot.path(),
        fmt::format("its field is not periodic along {}; initial.problem = \"snapshot\" can make it so", "xyz"[*axis]));
  return true;
}

bool stored_case_says(const fs::path& path, const char* section, const char* key, const char* word) {
  try {
    return io::CaseFile(path / "case.toml", {}).root().section(section).is_word(key, word);
  } catch (const InputError&) {
    return false;  // open_stored_run names the damage
  }
}

// Whether the gas may lie outside the limits of this case. With the snapshot's own, a restart must not touch it.
bool has_new_limits(const fs::path& path, const Case& the_case) {
  if (read_manifest(path).value("limits_are_new", true)) return true;
  const auto stored = [&](const std::string& name) {
    return exists(path / name) ? io::read_bytes(path / name, "snapshot's file", max_manifest_bytes) : "";
  };
  for (const KeyChange& change : changed_keys(stored("case.toml"), the_case.resolved))
    if (change.key.rfind("gas.", 0) == 0 || change.key.rfind("cooling.", 0) == 0) return true;
  return std::any_of(the_case.table_bytes.begin(), the_case.table_bytes.end(),
                     [&](const auto& table) { return stored(table.first) != table.second; });
}

void note_changed_state(const fs::path& path, const Declarations& declared, io::Notices& notices) {
  using Units = std::map<std::string, std::string>;
  const Units stored = read_manifest(path).value("units", Units()), wanted = units_of(declared);
  for (const auto& [name, unit] : stored)
    if (wanted.count(name) == 0)
      notices.push_back(
          fmt::format("{}: this case does not use its {}, so later snapshots lack it.", path.string(), name));
  for (const auto& [name, unit] : wanted)
    if (stored.count(name) == 0)
      notices.push_back(fmt::format("{}: it has no {}, which takes its initial value.", path.string(), name));
}

}  // namespace

void save_snapshot(const fs::path& path, Simulation& simulation) {
  simulation.collect_books();
  Engine& engine = simulation.engine();
  const bool has_sinks = engine.holds_sink_potential() ||
                         engine.ranks().sum_of(static_cast<std::int64_t>(engine.particles_of(Kind::sink).size())) > 0;
  io::SnapshotContents contents{simulation.progress.step,
                                simulation.progress.time,
                                simulation.settings().gas.gamma,
                                simulation.field_names(),
                                simulation.temperature(),
                                attachments_of(simulation, has_sinks),
                                has_sinks,
                                derived_fields(simulation.settings().gas),
                                conserved_fields(simulation.settings().gas)};
  contents.columns = simulation.settings().declared.column_names();
  io::write_snapshot(path, engine, contents);
}

StoredRun open_stored_cells(const fs::path& path, const Communicator& ranks) {
  io::verify_checksums(path, ranks);
  std::optional<StoredRun> stored;
  ranks.together([&] {
    const Json manifest = read_manifest(path);
    if (manifest.at("format") > snapshot_format)
      throw InputError(fmt::format("{}: its format, {}, is newer than this program's. Use a later Bettong.",
                                   path.string(), manifest.at("format").dump()));
    stored = {io::Plotfile(path, io::Boxes::indexed),
              progress_of(manifest),
              manifest.at("digest"),
              manifest.at("isothermal"),
              {}};
    for (const double term : manifest.value("magnetic_energy", std::vector<double>()))
      stored->magnetic_energy.add(term);
  });
  return std::move(*stored);
}

StoredRun open_stored_run(const fs::path& path, const Communicator& ranks, const Declarations& declared) {
  StoredRun stored = open_stored_cells(path, ranks);
  ranks.together([&] {
    for (const io::ParticleSet& set : stored.cells.particle_sets)
      for (const io::ParticleBox& box : stored.cells.share_of_particles(set, ranks)) {
        const std::vector<Particle> in_box = io::read_snapshot_particles(stored.cells, set, box, declared);
        stored.particles.insert(stored.particles.end(), in_box.begin(), in_box.end());
      }
  });
  return stored;
}

SnapshotFacts facts_of_snapshot(const fs::path& path) {
  const Json manifest = read_manifest(path);
  return {manifest.at("step"), manifest.at("digest")};
}

std::string stored_case_text(const fs::path& path) {
  try {
    return read_stored_case(path, {}).resolved;
  } catch (const InputError&) {  // it is of an extension that this program lacks
    return io::read_bytes(path / "case.toml", "snapshot's case", max_manifest_bytes);
  }
}

std::optional<int> stored_edition(const fs::path& path) { return edition_stated(path, "edition"); }

std::string edition_notice(const fs::path& path) {
  const int stored = stored_edition(path).value_or(edition);
  if (stored == edition) return "";
  return fmt::format(
      "{} is of edition {} of the numerics and goes on under edition {}, so its results differ from here. "
      "The manual's editions.md says where and why.",
      path.string(), stored, edition);
}

Case read_stored_case(const fs::path& path, const std::vector<std::string>& overrides) {
  return read_case(io::CaseFile(path / "case.toml", overrides));
}

std::optional<int> newly_periodic_axis(const fs::path& path, const Geometry& geometry) {
  const Geometry stored = read_stored_case(path, {}).settings.mesh.geometry;
  for (int axis = 0; axis < 3; ++axis)
    if (geometry.is_periodic(axis) && !stored.is_periodic(axis)) return axis;
  return std::nullopt;
}

std::vector<std::string> outdated_defaults(const fs::path& path, const Settings& settings) {
  constexpr double threshold_of_edition_1 = 1e-3;
  if (settings.gas.dual_energy_threshold != threshold_of_edition_1 || edition_stated(path, "first_edition") != 1)
    return {};
  return {fmt::format("gas.dual_energy_threshold={}", GasSettings().dual_energy_threshold)};
}

bool has_centred_parabolas(const fs::path& path) { return stored_case_says(path, "gas", "reconstruction", "ppm"); }

BlockTree stored_tree(const io::Plotfile& snapshot, const MeshSettings& mesh, int refinement) {
  const Geometry& geometry = mesh.geometry;
  if (refinement * snapshot.levels[0].domain.end != geometry.cells || snapshot.lower != geometry.lower ||
      snapshot.upper != geometry.upper)
    throw misfit(snapshot.path(), "mesh.cells, mesh.lower or mesh.upper differs from the snapshot's");
  std::vector<BlockKey> split;
  std::int64_t stored_cells = geometry.box(0).count();
  const auto add_box = [&](int level, const Box& box) {
    const Box scaled{refinement * box.begin, refinement * box.end}, below = scaled.coarsened();
    stored_cells += scaled.count();
    for_each_cell({below.begin / mesh.block, (below.end - all_axes(1)) / mesh.block + all_axes(1)},
                  [&](const Int3& index) {
                    split.push_back({level - 1, index});
                  });
  };
  for (int level = 1; level < static_cast<int>(snapshot.levels.size()); ++level)
    for (const io::StoredBox& stored : snapshot.levels[level].boxes) add_box(level, stored.box);
  if (const io::BlockIndex* index = snapshot.index())
    for (const BlockKey& key : index->tree().split_blocks())
      add_box(key.level + 1, index->tree().box(0).shifted(index->tree().block_size() * key.index).refined());
  BlockTree tree(geometry, mesh.block, split);
  if (stored_cells != tree.size() * tree.box(0).count())
    throw misfit(snapshot.path(), fmt::format("its refined regions cannot be made of blocks of {} cells", mesh.block));
  return tree;
}

void restore_snapshot(const fs::path& path, Simulation& simulation) {
  Engine& engine = simulation.engine();
  const Settings& settings = simulation.settings();
  StoredRun stored = open_stored_run(path, engine.ranks(), settings.declared);
  const io::Plotfile& snapshot = stored.cells;
  std::vector<std::string> names = simulation.lasting_field_names();
  bool has_field = false;
  engine.ranks().together([&] { has_field = check_field(snapshot, settings); });
  if (!has_field) names[field::energy] = io::gas_field_names(0)[field::energy];
  if (stored.is_isothermal != settings.gas.is_isothermal())
    throw misfit(path, "one of the case and the snapshot is isothermal and the other is not");
  if (!snapshot.find_field(io::gas_field_names(settings.gas.own_scalars()).back()) ||
      snapshot.find_field(io::gas_field_names(settings.gas.own_scalars() + 1).back()))
    throw misfit(path, fmt::format("it holds {}, and the case needs {}", fmt::join(snapshot.fields, ", "),
                                   fmt::join(names, ", ")));
  const BlockTree tree = stored_tree(snapshot, settings.mesh, 1);
  const auto count = static_cast<double>(engine.ranks().sum_of(static_cast<std::int64_t>(stored.particles.size())));
  const std::string shortage =
      memory_shortage(settings, static_cast<double>(tree.leaf_cells()), simulation.available_memory, count);
  if (!shortage.empty()) throw InputError(path.string() + ": " + shortage);

  simulation.discard_books();
  simulation.progress.time = stored.progress.time;
  if (simulation.gravity_waits() && settings.gravity.has_sources()) names.back() = "";  // the potential stays zero
  InitialField added(simulation.the_case(), tree, nullptr);
  engine.load(tree, [&](int level, const Box& box, double* values) {
    std::fill_n(values, names.size() * box.count(), 0);
    fill_declared_fields(settings, box, values);
    for (std::size_t n = 0; n < names.size(); ++n)
      if (const std::optional<int> field = io::find_state_field(snapshot, names[n]))
        snapshot.read(level, box, *field, values + n * box.count());
    if (!has_field) added.fill(level, box, values);
  });
  const std::optional<int> of_sinks = snapshot.find_field(io::sink_potential_name);
  if (of_sinks && settings.gravity.has_sources() && !simulation.gravity_waits())
    engine.load_sink_potential(
        [&](int level, const Box& box, double* values) { snapshot.read(level, box, *of_sinks, values); });
  // Edition 1 left its sinks in the one potential. Those born in the last step are in none yet.
  const auto is_in_potential = [&](const Particle& p) {
    return p.kind == Kind::sink && (p.birth_time < stored.progress.time || stored.progress.step == 0);
  };
  const bool hides_sinks = !of_sinks && stored.progress.first_edition == 1 &&
                           std::any_of(stored.particles.begin(), stored.particles.end(), is_in_potential);
  simulation.potential_is_outdated = engine.ranks().sum_of(hides_sinks ? 1 : 0) > 0;
  engine.add_particles(std::move(stored.particles));
  engine.regrid(tree);
  const char* other_sources = settings.gravity.sources == GravitySources::all ? "particles" : "all";
  if (!snapshot.find_field("potential") || read_manifest(path).value("gravity_waits", false) ||
      stored_case_says(path, "gravity", "sources", other_sources))
    simulation.solve_poisson();
  simulation.continue_from(stored.progress);
  note_changed_state(path, settings.declared, simulation.notices);
  if (!has_field) simulation.book_field_change({});
  simulation.rebase_energy();
  engine.ranks().together([&] { simulation.limits_may_be_new = has_new_limits(path, simulation.the_case()); });
  simulation.progress.ledger.current = sum_over_ranks(engine.survey().sums, engine.ranks());
}

}  // namespace bettong::app
