#include "io/input/particle_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/constants.hpp"
#include "io/input/table_text.hpp"
#include "io/input/text.hpp"
#include "io/input/units.hpp"

namespace bettong::io {
namespace {

constexpr std::uintmax_t max_file_bytes = std::uintmax_t{64} << 30;
constexpr int id_column = -1, kind_column = -2, blank_column = -3;

struct ColumnKind {
  std::string name;
  int real;  // see real_of, or one of the three above
  const Dimension& dimension;
  bool required;
};

const std::vector<ColumnKind> known_columns = {
    {"id", id_column, dimension::none, false}, {"kind", kind_column, dimension::none, false},
    {"x", 0, dimension::length, true},         {"y", 1, dimension::length, true},
    {"z", 2, dimension::length, true},         {"vx", 3, dimension::velocity, false},
    {"vy", 4, dimension::velocity, false},     {"vz", 5, dimension::velocity, false},
    {"mass", 6, dimension::mass, true},        {"birth_mass", 7, dimension::mass, false},
    {"explodes_at", 9, dimension::time, false}};

struct Column {
  std::string name;
  int real = blank_column;
  double unit = 1;
  bool required = false;
};

const ColumnKind* find_column(std::string name) {
  std::replace(name.begin(), name.end(), ' ', '_');
  const auto found = std::find_if(known_columns.begin(), known_columns.end(), [&](auto& c) { return c.name == name; });
  return found == known_columns.end() ? nullptr : &*found;
}

std::vector<Column> read_header(TableText& table) {
  std::vector<std::string> names;
  names.reserve(known_columns.size());
  for (const ColumnKind& kind : known_columns) names.push_back(kind.name);
  const auto headings = table.find_header([](const std::vector<ColumnHeading>& line) {
    const std::size_t known = std::count_if(line.begin(), line.end(), [](auto& h) { return find_column(h.name); });
    return known >= 3 || (known == 2 && line.size() <= 4);
  });
  if (!headings)
    throw table.error_at(1, "found no header. Start with a line such as: x [pc],y [pc],z [pc],mass [Msun]");

  std::vector<Column> columns;
  const auto has = [&](const ColumnKind& kind) {
    return std::any_of(columns.begin(), columns.end(), [&](const Column& c) { return c.real == kind.real; });
  };
  for (const ColumnHeading& heading : *headings) {
    if (heading.name.empty()) {
      columns.emplace_back();
      continue;
    }
    const ColumnKind* kind = find_column(heading.name);
    if (kind == nullptr)
      throw table.error(fmt::format("unknown column '{}'.{} The columns are {}.", excerpt(heading.name),
                                    suggestion(heading.name, names), fmt::join(names, ", ")));
    if (has(*kind)) throw table.error(fmt::format("the column '{}' appears twice. Remove one.", kind->name));
    columns.push_back({kind->name, kind->real, table.unit_of(heading, kind->dimension).value_or(1), kind->required});
  }
  for (const ColumnKind& kind : known_columns)
    if (kind.required && !has(kind)) throw table.error(fmt::format("the column '{}' is missing. Add it.", kind.name));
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

Particle read_row(TableText& table, const std::vector<Column>& columns, std::uint64_t row) {
  table.check_row_width(columns.size());
  Particle particle;
  particle.id = row;
  for (std::size_t n = 0; n < columns.size(); ++n) {
    const Column& column = columns[n];
    if (column.real == id_column)
      particle.id = read_id(table, n);
    else if (table.cell(n).empty() && !column.required)
      continue;
    else if (column.real == blank_column)
      throw table.error(
          fmt::format("'{}' is in a column without a name. Name it or remove it.", excerpt(table.cell(n))));
    else if (column.real == kind_column)
      particle.kind = read_kind(table, n);
    else if (&real_of(particle, column.real) != &particle.explodes_at || lowercase(table.cell(n)) != "never")
      real_of(particle, column.real) = table.number(n, column.name) * column.unit;
  }
  if (particle.birth_mass == 0) particle.birth_mass = particle.mass;
  return particle;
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

std::vector<Particle> parse_particles(std::string text, const std::string& origin, const Geometry& geometry) {
  TableText table(decode_text(std::move(text), origin), origin);
  const std::vector<Column> columns = read_header(table);
  std::vector<Particle> particles;
  std::vector<std::pair<std::uint64_t, std::int64_t>> ids_and_lines;
  while (table.next_row()) {
    particles.push_back(read_row(table, columns, particles.size() + 1));
    const std::string fault = particle_fault(particles.back(), geometry);
    if (!fault.empty()) {
      table.finish();
      throw table.error("the particle " + fault);
    }
    ids_and_lines.emplace_back(particles.back().id, table.line());
  }
  table.finish();
  std::sort(ids_and_lines.begin(), ids_and_lines.end());
  const auto twice = std::adjacent_find(ids_and_lines.begin(), ids_and_lines.end(),
                                        [](const auto& a, const auto& b) { return a.first == b.first; });
  if (twice != ids_and_lines.end())
    throw table.error_at(twice[1].second, fmt::format("the id {} is on line {} too. Give each particle its own.",
                                                      twice->first, twice->second));
  return particles;
}

std::vector<Particle> read_particle_file(const std::filesystem::path& path, const Geometry& geometry) {
  return parse_particles(read_bytes(path, "particle file", max_file_bytes), path.string(), geometry);
}

std::vector<Particle> read_agora_file(const std::filesystem::path& path, Kind kind) {
  TableText table(decode_text(read_bytes(path, "AGORA particle file", max_file_bytes), path.string()), path.string());
  table.find_header([](const std::vector<ColumnHeading>&) { return false; });
  constexpr int columns = 7;
  std::vector<Particle> particles;
  while (table.next_row()) {
    if (table.cell_count() != columns)
      throw table.error(
          fmt::format("this row has {} values. AGORA's files have x, y, z, vx, vy, vz and m.", table.cell_count()));
    Particle& p = particles.emplace_back();
    p.kind = kind;
    for (int n = 0; n < columns; ++n)
      real_of(p, n) = table.number(n, known_columns[2 + n].name) *
                      (n < 3 ? 1e3 * constants::pc : (n < 6 ? constants::km : 1e9 * constants::Msun));
    p.birth_mass = p.mass;
    if (p.mass <= 0) throw table.error("the particle needs a mass above zero.");
  }
  table.finish();
  if (particles.empty()) throw table.error_at(1, "found no rows of numbers.");
  return particles;
}

}  // namespace bettong::io
