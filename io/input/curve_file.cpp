#include "io/input/curve_file.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace bettong::io {

Curve sorted_curve(std::vector<std::pair<CurvePoint, std::int64_t>> rows, const TableText& table,
                   const std::string& x) {
  if (rows.size() < 2) throw table.error("the table needs at least two rows.");
  std::stable_sort(rows.begin(), rows.end(), [](const auto& a, const auto& b) { return a.first.x < b.first.x; });
  Curve curve;
  for (const auto& [point, line] : rows) {
    if (!curve.empty() && curve.back().x == point.x)
      throw table.error_at(line, fmt::format("this {} is on an earlier line too. Keep one.", x));
    curve.push_back(point);
  }
  return curve;
}

Curve read_curve(const std::filesystem::path& path, WantedColumn x, WantedColumn y, const TableOptions& options) {
  x.is_required = y.is_required = true;
  TableText table(decode_text(read_bytes(path, "table", 64 << 20), path.string()), path.string());
  const TableColumns columns =
      read_columns(table, {x, y}, options, fmt::format("Start with a line such as {},{}.", x.names[0], y.names[0]));
  const auto value = [&](int n) {
    return columns.found[n]->unit * table.number(columns.found[n]->place, columns.found[n]->name);
  };
  std::vector<std::pair<CurvePoint, std::int64_t>> rows;
  while (table.next_row()) {
    table.check_row_width(columns.count);
    rows.emplace_back(CurvePoint{value(0), value(1)}, table.line());
  }
  check_end(table, columns, rows.size());
  return sorted_curve(std::move(rows), table, x.names[0]);
}

}  // namespace bettong::io
