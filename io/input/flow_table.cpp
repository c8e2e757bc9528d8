#include "io/input/flow_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "io/input/table_columns.hpp"
#include "physics/magnetic/field.hpp"

namespace bettong::io {

namespace {

constexpr Dimension momentum_density{"a momentum per volume", "g/cm^2/s", "kg/m^2/s", {-2, 1, -1, 0}};
constexpr std::size_t coordinates = 4;  // the first of the wanted columns

std::vector<WantedColumn> wanted_columns() {
  std::vector<WantedColumn> wanted;
  const auto add_vector = [&](std::initializer_list<const char*> patterns, const Dimension& dimension) {
    for (int axis = 0; axis < 3; ++axis) {
      WantedColumn& column = wanted.emplace_back(WantedColumn{{}, dimension});
      for (const char* pattern : patterns)
        column.names.push_back(fmt::format(fmt::runtime(pattern), "xyz"[axis], axis + 1));
    }
  };
  add_vector({"{0}", "x{1}", "x{1}v"}, dimension::length);
  wanted.push_back({{"r", "radius"}, dimension::length});
  wanted.push_back({{"density", "rho", "dens", "gasdensity"}, dimension::density, true});
  add_vector({"v{0}", "velocity_{0}", "v_{0}", "{0}_velocity", "{0}-velocity", "vel{0}", "vel_{0}", "vel{1}", "v{1}",
              "vx{1}", "u{0}"},
             dimension::velocity);
  wanted.push_back({{"velocity", "vel", "vr", "velocity_r"}, dimension::velocity});
  for (const char* letter : {"u", "v", "w"}) wanted.push_back({{letter}, dimension::velocity});
  add_vector({"{0}mom", "momentum_{0}", "mom{0}", "mom_{0}", "mom{1}", "{0}-gasmomentum"}, momentum_density);
  wanted.push_back({{"pressure", "press", "pres", "prs", "p"}, dimension::pressure});
  wanted.push_back({{"eden", "etot", "total_energy", "gasenergy"}, dimension::pressure});
  wanted.push_back({{"eint", "gasinternalenergy"}, dimension::pressure});
  add_vector({"b{0}", "magnetic_field_{0}", "b_{0}", "bcc{1}"}, dimension::magnetic_field);
  return wanted;
}

int significant_digits(std::string_view number) {
  number = number.substr(0, number.find_first_of("eEdD"));
  number.remove_prefix(std::min(number.find_first_of("123456789"), number.size()));
  return static_cast<int>(std::count_if(number.begin(), number.end(), [](unsigned char c) { return std::isdigit(c); }));
}

// After "time" or "t", and "=" or ":", with any unit.
std::optional<double> stated_time(const std::vector<Remark>& remarks) {
  for (const Remark& remark : remarks) {
    const std::string line = " " + lowercase(remark.text) + " ";
    for (std::size_t mark = 0; (mark = line.find_first_of("=:", mark + 1)) != std::string::npos;) {
      const std::size_t end = line.find_last_not_of(" \t", mark - 1), start = line.find_last_of(" \t,;(", end);
      const std::size_t first = line.find_first_not_of(" \t", mark + 1);
      if (end == std::string::npos || first == std::string::npos) continue;
      if (const std::string word = line.substr(start + 1, end - start); word != "time" && word != "t") continue;
      const std::size_t last = line.find_first_of(" \t;)\"", first);
      std::string number = line.substr(first, last - first);
      while (!number.empty() && (number.back() == ',' || number.back() == '.')) number.pop_back();
      const std::string_view rest = trimmed(std::string_view(line).substr(last));
      if (const std::optional<double> time = parse_number(number))
        return *time * size_of_unit(rest.substr(0, rest.find_first_of(" \t,;)\"")), dimension::time).value_or(1);
    }
  }
  return std::nullopt;
}

// A lone v is along the table's one axis; beside u, it is along y.
void name_velocities(FlowTable& flow, const TableText& table) {
  auto& columns = flow.columns;
  const std::string first_axis =
      columns.count("x") > 0 || columns.count("r") > 0 ? "vx" : (columns.count("y") > 0 ? "vy" : "vz");
  const std::pair<std::string, std::string> renames[] = {
      {"v", columns.count("u") > 0 ? "vy" : first_axis}, {"u", "vx"}, {"w", "vz"}, {"velocity", first_axis}};
  for (const auto& [from, to] : renames) {
    auto column = columns.extract(from);
    if (column.empty()) continue;
    column.key() = to;
    if (!columns.insert(std::move(column)).inserted)
      throw table.error_at(1, fmt::format("two columns stand for {}; one is '{}'. Remove or rename it.", to, from));
  }
}

}  // namespace

FlowTable read_flow_table(const std::filesystem::path& path) {
  TableText table(decode_text(read_bytes(path, "table", std::uintmax_t{4} << 30), path.string()), path.string());
  const std::vector<WantedColumn> wanted = wanted_columns();
  FlowTable flow;
  const TableColumns columns =
      read_columns(table, wanted, {{}, &flow.notices}, "A table needs one such as: x density velocity_x pressure");
  flow.time = stated_time(table.remarks());
  std::size_t rows = 0;
  for (; table.next_row(); ++rows) {
    check_row(table, columns);
    for (std::size_t n = 0; n < wanted.size(); ++n) {
      const std::optional<FoundColumn>& column = columns.found[n];
      if (!column) continue;
      const bool is_athenas_field = column->name.rfind("bcc", 0) == 0;  // whose pressure is B^2 / 2
      flow.columns[wanted[n].names[0]].push_back(table.number(column->place, column->name) * column->unit *
                                                 (is_athenas_field ? physics::root_4pi : 1));
      int& digits = n < coordinates ? flow.coordinate_digits : flow.digits;
      digits = std::max(digits, significant_digits(table.cell(column->place)));
      flow.states_units = flow.states_units || column->unit != 1;
    }
  }
  check_end(table, columns, rows);
  if (rows < 2) throw table.error("the table needs at least two rows.");
  for (const std::optional<FoundColumn>& column : columns.found)
    if (column && column->unit == 1 && (column->name == "bx" || column->name == "b_x"))
      flow.notices.push_back(path.string() + ": its field is taken in gauss, with a pressure of B^2 / 8 pi.");
  name_velocities(flow, table);
  return flow;
}

}  // namespace bettong::io
