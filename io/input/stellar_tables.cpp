#include "io/input/stellar_tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/constants.hpp"
#include "core/repro/portable_math.hpp"
#include "io/input/curve_file.hpp"

namespace bettong::io {
namespace {

const WantedColumn masses{
    {"mass", "masses", "initial_mass", "birth_mass", "m_zams"}, dimension::mass, true, constants::Msun};
const WantedColumn values[] = {
    {{"lifetime", "age", "ms_age"}, dimension::time, true, constants::yr},
    {{"explodes", "fate", "explosion_fractions"}, dimension::none, true},
    {{"ejecta", "ejecta_mass", "m_total_precollapse"}, dimension::mass, true, constants::Msun}};
// It stays behind, where the table gives the whole mass before collapse.
const WantedColumn cores{{"m_s=4"}, dimension::mass, false, constants::Msun};

}  // namespace

Curve parse_stellar_table(std::string text, const std::string& origin, StellarQuantity quantity,
                          const TableOptions& options) {
  using Q = StellarQuantity;
  TableText table(decode_text(std::move(text), origin), origin);
  std::vector<WantedColumn> wanted = {masses, values[static_cast<int>(quantity)]};
  if (quantity == Q::ejecta) wanted.push_back(cores);
  const TableColumns columns = read_columns(
      table, wanted, options,
      fmt::format("Add one with a column of masses ({}) and one of values ({}), or name the columns in the case.",
                  fmt::join(masses.names, ", "), fmt::join(wanted[1].names, ", ")));
  const bool has_core = columns.found[1]->name == "m_total_precollapse";
  if (has_core && !columns.found[2])
    throw table.error("the mass before collapse needs the column M_s=4 too. Add it, or give ejecta.");
  const auto value = [&](int n) {  // in its bare unit
    return (columns.found[n]->unit / wanted[n].bare_unit) *
           table.number(columns.found[n]->place, columns.found[n]->name);
  };

  std::vector<std::pair<CurvePoint, std::int64_t>> rows;
  while (table.next_row()) {
    table.check_row_width(columns.count);
    const double m = value(0), y = value(1) - (has_core ? value(2) : 0);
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
  check_end(table, columns, rows.size());
  return sorted_curve(std::move(rows), table, "mass");
}

Curve read_stellar_table(const std::filesystem::path& path, StellarQuantity quantity, const TableOptions& options) {
  return parse_stellar_table(read_bytes(path, "stellar table", 64 << 20), path.string(), quantity, options);
}

}  // namespace bettong::io
