// A user's own lifetimes, fates and ejecta. docs/cases.md describes the files.
#pragma once

#include <filesystem>
#include <string>

#include "core/curve.hpp"

namespace bettong::io {

enum class StellarQuantity { lifetime, fate, ejecta };

// In the form that StellarTables keeps.
Curve parse_stellar_table(std::string text, const std::string& origin, StellarQuantity quantity);
Curve read_stellar_table(const std::filesystem::path& path, StellarQuantity quantity);

}  // namespace bettong::io
