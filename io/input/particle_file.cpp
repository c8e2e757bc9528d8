#include "io/input/particle_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

#include "core/constants.hpp"
#include "core/particle_ids.hpp"
#include "io/input/table_share.hpp"

namespace bettong::io {
namespace {

constexpr std::uintmax_t max_file_bytes = std::uintmax_t{64} << 30;
// The first seven are in the order of real_of.
enum Place { mass_column = 6, birth_mass_column, explodes_column, id_column, kind_column, age_column };

std::vector<WantedColumn> particle_columns() {
  std::vector<WantedColumn> columns;
  for (const std::string x : {"x", "y", "z"})
    columns.push_back({{x, "pos_" + x, "pos" + x, "position_" + x, x + "_pos", x + "pos", "particle_position_" + x},
                       dimension::length,
                       true});
  for (const std::string x : {"x", "y", "z"})
    columns.push_back({{"v" + x, "v_" + x, "vel_" + x, "vel" + x, "velocity_" + x, x + "_vel", x + "vel",
                        x + "_velocity", "particle_velocity_" + x},
                       dimension::velocity});
  columns.push_back({{"mass", "m", "particle_mass"}, dimension::mass, true});
  columns.push_back({{"birth_mass"}, dimension::mass});
  columns.push_back({{"explodes_at"}, dimension::time});
  columns.push_back({{"id"}, dimension::none});
  columns.push_back({{"kind"}, dimension::none});
  columns.push_back({{"age"}, dimension::time});
  return columns;
}

// Spreadsheets and NumPy also write 7 as 7.0 or 7.000e+00.
std::uint64_t read_id(TableText& table, std::size_t n) {
  const std::string_view text = table.cell(n);
  std::uint64_t id = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), id);
  if (error == std::errc() && end == text.data() + text.size()) return id;
  const double value = table.number(n, "id");
  if (value < 0 || value > 0x1p53 || value != static_cast<double>(static_cast<std::uint64_t>(value)))
    throw table.error(fmt::format("the id '{}' is not a whole number from 0 to {}.", excerpt(text), max_input_id));
  return static_cast<std::uint64_t>(value);
}

Kind read_kind(const TableText& table, std::size_t n) {
  const auto found = std::find(kind_names.begin(), kind_names.end(), lowercase(table.cell(n)));
  if (found == kind_names.end())
    throw table.error(fmt::format("unknown kind '{}'.{} The kinds are {}.", excerpt(table.cell(n)),
                                  suggestion(table.cell(n), kind_names), fmt::join(kind_names, ", ")));
  return static_cast<Kind>(found - kind_names.begin());
}

double read_age(TableText& table, const FoundColumn& column) {
  const double age = table.number(column.place, column.name) * column.unit;
  if (age < 0) throw table.error("an age cannot be below zero. Leave the cell empty for a star that has none.");
  return age;
}

Particle read_row(TableText& table, const TableColumns& columns, std::uint64_t row) {
  check_row(table, columns);
  Particle particle;
  particle.id = row;
  for (int n = 0; n <= age_column; ++n) {
    if (!columns.found[n]) continue;
    const FoundColumn& column = *columns.found[n];
    const std::string_view cell = table.cell(column.place);
    const bool is_optional = n >= 3 && n != mass_column && n != id_column;
    if ((is_optional && cell.empty()) || (n == explodes_column && (lowercase(cell) == "never" || cell == "null")))
      continue;
    if (n == id_column)
      particle.id = read_id(table, column.place);
    else if (n == kind_column)
      particle.kind = read_kind(table, column.place);
    else if (n == age_column)
      give_age(particle, read_age(table, column));
    else
      (n == explodes_column ? particle.explodes_at : real_of(particle, n)) =
          table.number(column.place, column.name) * column.unit;
  }
  if (particle.kind != Kind::star) particle.birth_time = 0;  // a list of several kinds may give all an age
  if (particle.birth_mass == 0) particle.birth_mass = particle.mass;
  return particle;
}

TableColumns read_header(TableText& table, const TableOptions& options) {
  return read_columns(
      table, particle_columns(), options,
      "Start with a line such as x [pc],y [pc],z [pc],mass [Msun], or name the columns in particles.columns.");
}

void add_row(TableText& table, const TableColumns& columns, const Geometry& geometry,
             std::vector<Particle>& particles) {
  particles.push_back(read_row(table, columns, particles.size() + 1));
  const std::string fault = particle_fault(particles.back(), geometry);
  if (fault.empty()) return;
  table.finish();
  throw table.error("the particle " + fault);
}

std::vector<Particle> parse_agora(TableShare share, const std::string& origin, Kind kind) {
  TableText table(std::move(share.text), origin);
  table.find_header([](const std::vector<ColumnHeading>&) { return false; });
  constexpr int columns = 7;
  const std::vector<WantedColumn> names = particle_columns();
  std::vector<Particle> particles;
  while (table.next_row()) {
    if (table.line() < share.first_line) continue;
    if (table.cell_count() != columns)
      throw table.error(
          fmt::format("this row has {} values. AGORA's files have x, y, z, vx, vy, vz and m.", table.cell_count()));
    Particle& p = particles.emplace_back();
    p.kind = kind;
    for (int n = 0; n < columns; ++n)
      real_of(p, n) = table.number(n, names[n].names[0]) *
                      (n < 3 ? 1e3 * constants::pc : (n < 6 ? constants::km : 1e9 * constants::Msun));
    p.birth_mass = p.mass;
    if (p.mass <= 0) throw table.error("the particle needs a mass above zero.");
  }
  table.finish();
  if (particles.empty()) throw table.error_at(1, "found no rows of numbers.");
  return particles;
}

}  // namespace

std::string particle_fault(const Particle& p, const Geometry& geometry) {
  for (int n = 0; n < particle_reals; ++n)
    if (!(real_of(p, n) >= -never && real_of(p, n) <= never)) return "has a value that is too large. Check the units.";
  for (int axis = 0; axis < 3; ++axis)
    if (p.position[axis] < geometry.lower[axis] || p.position[axis] > geometry.upper[axis])
      return fmt::format(
          "lies outside the box: {} = {:g} cm is not between {:g} and {:g} cm. Move it, or check its unit.",
          "xyz"[axis], p.position[axis], geometry.lower[axis], geometry.upper[axis]);
  if (p.mass <= 0 || p.birth_mass <= 0) return "needs a mass above zero.";
  if (p.id > max_input_id) return fmt::format("has an id above {}. Renumber it.", max_input_id);
  if (p.kind != Kind::star && p.kind != Kind::remnant && p.explodes_at != never)
    return "has explodes_at, but is not a star. Set its kind to star, or leave explodes_at out.";
  return "";
}

std::vector<Particle> parse_particles(std::string text, const std::string& origin, const Geometry& geometry,
                                      const TableOptions& options) {
  TableText table(decode_text(std::move(text), origin), origin);
  const TableColumns columns = read_header(table, options);
  std::vector<Particle> particles;
  std::vector<std::pair<std::uint64_t, std::int64_t>> ids_and_lines;
  while (table.next_row()) {
    add_row(table, columns, geometry, particles);
    ids_and_lines.emplace_back(particles.back().id, table.line());
  }
  check_end(table, columns, particles.size());
  std::sort(ids_and_lines.begin(), ids_and_lines.end());
  const auto twice = std::adjacent_find(ids_and_lines.begin(), ids_and_lines.end(),
                                        [](const auto& a, const auto& b) { return a.first == b.first; });
  if (twice != ids_and_lines.end())
    throw table.error_at(twice[1].second, fmt::format("the id {} is on line {} too. Give each particle its own.",
                                                      twice->first, twice->second));
  return particles;
}

std::vector<Particle> read_particle_file(const std::filesystem::path& path, const Geometry& geometry,
                                         const TableOptions& options) {
  return parse_particles(read_bytes(path, "particle file", max_file_bytes), path.string(), geometry, options);
}

std::vector<Particle> read_agora_file(const std::filesystem::path& path, Kind kind) {
  return parse_agora({decode_text(read_bytes(path, "AGORA particle file", max_file_bytes), path.string()), 0},
                     path.string(), kind);
}

std::vector<Particle> read_particle_share(const std::filesystem::path& path, const Geometry& geometry,
                                          const TableOptions& options, const Communicator& ranks) {
  std::vector<Particle> particles;
  TableColumns columns;
  Notices notices;
  const auto parse = [&](TableShare share) {
    TableOptions quiet = options;
    quiet.notices = &notices;
    TableText table(std::move(share.text), path.string());
    columns = read_header(table, quiet);
    while (table.next_row())
      if (table.line() >= share.first_line) add_row(table, columns, geometry, particles);
    table.finish();
  };
  if (parse_in_shares(path, ranks, parse)) {
    const auto count = static_cast<std::int64_t>(particles.size());
    const std::int64_t before = ranks.sum_before(count), rows = ranks.sum_of(count);
    for (Particle& particle : particles) particle.id += columns.found[id_column] ? 0 : before;
    if (!repeated_id(particles, ranks) && columns.row_count.value_or(rows) == static_cast<double>(rows)) {
      if (options.notices != nullptr) options.notices->insert(options.notices->end(), notices.begin(), notices.end());
      return particles;
    }
  }
  particles = {};
  ranks.on_root([&] { particles = read_particle_file(path, geometry, options); });
  return particles;
}

std::vector<Particle> read_agora_share(const std::filesystem::path& path, Kind kind, const Communicator& ranks) {
  std::vector<Particle> particles;
  if (parse_in_shares(path, ranks,
                      [&](TableShare share) { particles = parse_agora(std::move(share), path.string(), kind); }))
    return particles;
  particles = {};
  ranks.on_root([&] { particles = read_agora_file(path, kind); });
  return particles;
}

}  // namespace bettong::io
