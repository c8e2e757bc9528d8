#include "io/input/stellar_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/constants.hpp"
#include "core/repro/portable_math.hpp"
#include "io/input/table_text.hpp"
#include "io/input/text.hpp"
#include "io/input/units.hpp"

namespace bettong::io {
namespace {

using Names = std::vector<std::string>;
using Headings = std::vector<ColumnHeading>;

const Names mass_names = {"mass", "masses", "initial_mass", "birth_mass", "m_zams"};
const Names value_names[] = {{"lifetime", "age", "ms_age"},
                             {"explodes", "fate", "explosion_fractions"},
                             {"ejecta", "ejecta_mass", "m_total_precollapse"}};
const Names core_names = {"m_s=4"};  // stays behind, where the table gives the whole mass before collapse

std::optional<std::size_t> place_of(const Headings& headings, const Names& names) {
  for (std::size_t n = 0; n < headings.size(); ++n) {
    std::string name = headings[n].name;
    std::replace(name.begin(), name.end(), ' ', '_');
    if (std::find(names.begin(), names.end(), name) != names.end()) return n;
  }
  return std::nullopt;
}

class Column {
 public:
  // Values are returned in `usual` units, which also apply where the heading has none.
  Column(TableText& table, const Headings& headings, std::size_t place, const Dimension& dimension, double usual)
      : table_(table),
        place_(place),
        name_(headings[place].name),
        scale_(table.unit_of(headings[place], dimension).value_or(usual) / usual) {}

  double operator()() const { return scale_ * table_.number(place_, name_); }

 private:
  TableText& table_;
  std::size_t place_;
  std::string name_;
  double scale_;
};

}  // namespace

Curve parse_stellar_table(std::string text, const std::string& origin, StellarQuantity quantity) {
  using Q = StellarQuantity;
  TableText table(decode_text(std::move(text), origin), origin);
  const Names& wanted = value_names[static_cast<int>(quantity)];
  const auto found =
      table.find_header([&](const Headings& line) { return place_of(line, mass_names) && place_of(line, wanted); });
  if (!found)
    throw table.error_at(1, fmt::format("found no header with a column of masses ({}) and one of values ({}). Add one.",
                                        fmt::join(mass_names, ", "), fmt::join(wanted, ", ")));
  const Column mass(table, *found, *place_of(*found, mass_names), dimension::mass, constants::Msun);
  const std::size_t place = *place_of(*found, wanted);
  const Column value(
      table, *found, place,
      quantity == Q::lifetime ? dimension::time : (quantity == Q::fate ? dimension::none : dimension::mass),
      quantity == Q::lifetime ? constants::yr : (quantity == Q::fate ? 1 : constants::Msun));
  std::optional<Column> core;
  if ((*found)[place].name == wanted.back() && quantity == Q::ejecta) {
    if (!place_of(*found, core_names))
      throw table.error("the mass before collapse needs the column M_s=4 too. Add it, or give ejecta.");
    core.emplace(table, *found, *place_of(*found, core_names), dimension::mass, constants::Msun);
  }

  std::vector<std::pair<CurvePoint, std::int64_t>> rows;
  while (table.next_row()) {
    table.check_row_width(found->size());
    const double m = mass(), y = value() - (core ? (*core)() : 0);
    if (m <= 0 || m > 1e5)
      throw table.error(
          fmt::format("a star of {:g} Msun is out of range. Masses are in Msun unless the header gives a unit.", m));
    if (quantity == Q::lifetime ? y <= 0 || y > 1e100 : y < 0 || y > (quantity == Q::fate ? 1 : m))
      throw table.error(fmt::format(
          "{:g} is out of range. Lifetimes are above 0, fates from 0 to 1, and ejecta up to the star's mass.", y));
    rows.emplace_back(
        quantity == Q::lifetime ? CurvePoint{repro::log(m), repro::log(y * constants::yr)} : CurvePoint{m, y},
        table.line());
  }
  table.finish();
  if (rows.size() < 2) throw table.error("the table needs at least two rows.");
  std::stable_sort(rows.begin(), rows.end(), [](const auto& a, const auto& b) { return a.first.x < b.first.x; });
  Curve curve;
  for (const auto& [point, line] : rows) {
    if (!curve.empty() && curve.back().x == point.x)
      throw table.error_at(line, "this mass is on an earlier line too. Keep one.");
    curve.push_back(point);
  }
  return curve;
}

Curve read_stellar_table(const std::filesystem::path& path, StellarQuantity quantity) {
  return parse_stellar_table(read_bytes(path, "stellar table", 64 << 20), path.string(), quantity);
}

}  // namespace bettong::io
