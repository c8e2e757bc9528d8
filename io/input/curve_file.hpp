// A function of one variable, from two columns of a text table.
#pragma once

#include <filesystem>

#include "core/curve.hpp"
#include "io/input/table_columns.hpp"

namespace bettong::io {

// Its rows, each with its line, may come in any order. Throws InputError if there are too few, or two share an x.
Curve sorted_curve(std::vector<std::pair<CurvePoint, std::int64_t>> rows, const TableText& table, const std::string& x);

// In cgs.
Curve read_curve(const std::filesystem::path& path, WantedColumn x, WantedColumn y, const TableOptions& options);

}  // namespace bettong::io
