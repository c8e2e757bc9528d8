// Units in input files. Letter case does not matter.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace bettong::io {

struct Dimension {
  std::string_view name;
  std::string_view cgs;       // the unit of a bare number
  std::string_view example;   // another unit
  std::array<int, 4> powers;  // of length, mass, time and temperature
};

namespace dimension {
constexpr Dimension none{"a pure number", "", "", {0, 0, 0, 0}};
constexpr Dimension length{"a length", "cm", "pc", {1, 0, 0, 0}};
constexpr Dimension mass{"a mass", "g", "Msun", {0, 1, 0, 0}};
constexpr Dimension time{"a time", "s", "Myr", {0, 0, 1, 0}};
constexpr Dimension temperature{"a temperature", "K", "K", {0, 0, 0, 1}};
constexpr Dimension velocity{"a velocity", "cm/s", "km/s", {1, 0, -1, 0}};
constexpr Dimension acceleration{"an acceleration", "cm/s^2", "km/s/Myr", {1, 0, -2, 0}};
constexpr Dimension density{"a mass density", "g/cm^3", "Msun/pc^3", {-3, 1, 0, 0}};
constexpr Dimension surface_density{"a mass per area", "g/cm^2", "Msun/pc^2", {-2, 1, 0, 0}};
constexpr Dimension number_density{"a number density", "cm^-3", "m^-3", {-3, 0, 0, 0}};
constexpr Dimension energy{"an energy", "erg", "J", {2, 1, -2, 0}};
constexpr Dimension pressure{"a pressure", "erg/cm^3", "Pa", {-1, 1, -2, 0}};
constexpr Dimension power{"a power", "erg/s", "W", {2, 1, -3, 0}};
constexpr Dimension mass_rate{"a mass per time", "g/s", "Msun/yr", {0, 1, -1, 0}};
constexpr Dimension angular_momentum{"an angular momentum", "g cm^2/s", "Msun pc km/s", {2, 1, -1, 0}};
constexpr Dimension area{"an area", "cm^2", "m^2", {2, 0, 0, 0}};
constexpr Dimension rate{"a number per time", "1/s", "1/yr", {0, 0, -1, 0}};
constexpr Dimension volume_rate{"a volume per time", "cm^3/s", "m^3/s", {3, 0, -1, 0}};
constexpr Dimension magnetic_field{
    "a magnetic field", "G", "uG", {}};  // its powers are halves, so its units stand alone
}  // namespace dimension

// After any factor, and whatever follows.
bool starts_with_unit(std::string_view text);

// As parse_unit, or nothing if the text is no such unit.
std::optional<double> size_of_unit(std::string_view text, const Dimension& expected);

// These throw an InputError that says what is wrong but not where; the caller adds that.

// The size in cgs of a unit such as "km/s", "g cm^-3" or "1e9 Msun".
double parse_unit(std::string_view text, const Dimension& expected);

// The value in cgs of a number with an optional unit, such as "0.3 Myr".
double parse_quantity(std::string_view text, const Dimension& expected);

}  // namespace bettong::io
