// A user's own lifetimes, fates and ejecta. docs/cases.md describes the files.
#pragma once

#include <filesystem>
#include <string>

#include "core/curve.hpp"
#include "io/input/table_columns.hpp"

namespace bettong::io {

enum class StellarQuantity { lifetime, fate, ejecta };

// In the form that StellarTables keeps.
Curve parse_stellar_table(std::string text, const std::string& origin, StellarQuantity quantity,
                          const TableOptions& options = {});
Curve read_stellar_table(const std::filesystem::path& path, StellarQuantity quantity, const TableOptions& options = {});

}  // namespace bettong::io
