#include "io/input/units.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/error.hpp"
#include "io/input/text.hpp"

namespace bettong::io {
namespace {

struct Unit {
  std::string_view name;
  double cgs;
  const Dimension& dimension;
};

namespace c = constants;
namespace d = dimension;
const Unit units[] = {{"cm", 1, d::length},
                      {"m", 100, d::length},
                      {"km", c::km, d::length},
                      {"Rsun", 6.957e10, d::length},
                      {"ly", 9.4607304725808e17, d::length},
                      {"AU", 1.495978707e13, d::length},
                      {"pc", c::pc, d::length},
                      {"kpc", 1e3 * c::pc, d::length},
                      {"Mpc", 1e6 * c::pc, d::length},
                      {"g", 1, d::mass},
                      {"kg", 1000, d::mass},
                      {"Msun", c::Msun, d::mass},
                      {"m_H", c::m_H, d::mass},
                      {"m_p", c::m_p, d::mass},
                      {"s", 1, d::time},
                      {"min", 60, d::time},
                      {"h", 3600, d::time},
                      {"day", 86400, d::time},
                      {"yr", c::yr, d::time},
                      {"kyr", 1e3 * c::yr, d::time},
                      {"Myr", 1e6 * c::yr, d::time},
                      {"Gyr", 1e9 * c::yr, d::time},
                      {"K", 1, d::temperature},
                      {"erg", 1, d::energy},
                      {"J", 1e7, d::energy},
                      {"eV", 1.602176634e-12, d::energy},
                      {"W", 1e7, d::power},
                      {"Pa", 10, d::pressure},
                      {"Ba", 1, d::pressure}};

// As other programs and people write them, in lower case and without underscores.
constexpr std::pair<std::string_view, std::string_view> other_spellings[] = {
    {"solmass", "msun"},   {"msol", "msun"},      {"msolar", "msun"}, {"solarmass", "msun"}, {"solarmasses", "msun"},
    {"modot", "msun"},     {"mo", "msun"},        {"solrad", "rsun"}, {"rsol", "rsun"},      {"parsec", "pc"},
    {"kiloparsec", "kpc"}, {"megaparsec", "mpc"}, {"lyr", "ly"},      {"lightyear", "ly"},   {"centimetre", "cm"},
    {"centimeter", "cm"},  {"metre", "m"},        {"meter", "m"},     {"kilometre", "km"},   {"kilometer", "km"},
    {"gram", "g"},         {"kilogram", "kg"},    {"sec", "s"},       {"second", "s"},       {"year", "yr"},
    {"yrs", "yr"},         {"myrs", "myr"},       {"gyrs", "gyr"},    {"days", "day"}};

const Unit* unit_called(std::string_view name) {
  const auto plain = [](std::string_view text) {
    std::string result = lowercase(text);
    result.erase(std::remove(result.begin(), result.end(), '_'), result.end());
    return result;
  };
  std::string wanted = plain(name);
  for (const auto& [other, own] : other_spellings)
    if (wanted == other || (other.size() > 2 && wanted == std::string(other) + "s")) wanted = own;
  const Unit* found =
      std::find_if(std::begin(units), std::end(units), [&](const Unit& unit) { return plain(unit.name) == wanted; });
  return found == std::end(units) ? nullptr : found;
}

const Unit& find_unit(std::string_view name) {
  if (const Unit* unit = unit_called(name)) return *unit;
  std::vector<std::string> names;
  for (const Unit& unit : units) names.emplace_back(unit.name);
  throw InputError(fmt::format("unknown unit '{}'.{} The units are {}.", excerpt(name), suggestion(name, names),
                               fmt::join(names, ", ")));
}

// Without LaTeX's marks, and with powers of ten and the usual names of speeds written out.
std::string respelt(std::string_view unit) {
  std::string text(trimmed(unit));
  for (const std::string_view mark : {"\\mathrm", "\\rm", "\\,", "\\", "$", "{", "}"})
    for (std::size_t at = 0; (at = text.find(mark, at)) != std::string::npos;)
      text.replace(at, mark.size(), mark == "\\," ? " " : "");
  for (const std::string_view ten : {"10^", "10**", "10+"})
    if (text.rfind(ten, 0) == 0) text.replace(0, ten.size(), "1e");
  const std::string lower = lowercase(text);
  for (const std::string length : {"km", "cm"})
    for (const char* per_second : {"s", "ps", "_s", "_per_s", "_s-1", "s-1", "s^-1", " per s", " per second"})
      if (lower == length + per_second) return length + "/s";
  return lower == "solar mass" || lower == "solar masses" ? "Msun" : text;
}

constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";

// Removes and returns the longest start of the text that consists of these characters.
std::string_view take(std::string_view& text, std::string_view characters) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(taken.size());
  return taken;
}

// Removes the number at the start of the text. The 'e' of "1erg" is not an exponent.
double take_number(std::string_view& text) {
  const std::string_view whole = text;
  take(text, "+-");
  take(text, "0123456789.,");
  std::string_view after_exponent = text;
  if (take(after_exponent, "eEdD").size() == 1 && take(after_exponent, "+-").size() <= 1 &&
      !take(after_exponent, "0123456789").empty())
    text = after_exponent;
  const std::string_view number = whole.substr(0, whole.size() - text.size());
  if (comma_is_ambiguous(number))
    throw InputError(fmt::format("the comma in '{}' may mark decimals or thousands. Use a point or no mark.", number));
  const std::optional<double> value = parse_number(number);
  if (!value) throw InputError(fmt::format("'{}' does not start with a finite number.", excerpt(whole)));
  return *value;
}

// Here the case of the prefix matters, since MG is not mG.
double gauss_in(std::string_view text) {
  constexpr std::pair<std::string_view, double> prefixes[] = {
      {"", 1},      {"k", 1e3},      {"M", 1e6},         {"m", 1e-3},        {"milli", 1e-3}, {"u", 1e-6},
      {"mu", 1e-6}, {"micro", 1e-6}, {"\xc2\xb5", 1e-6}, {"\xce\xbc", 1e-6}, {"n", 1e-9},     {"nano", 1e-9}};
  constexpr std::pair<std::string_view, double> names[] = {{"g", 1}, {"gauss", 1}, {"t", 1e4}, {"tesla", 1e4}};
  for (const auto& [prefix, factor] : prefixes) {
    const std::string_view start = text.substr(0, prefix.size());
    if (start != prefix && (lowercase(prefix) == "m" || lowercase(start) != prefix)) continue;
    for (const auto& [name, size] : names)
      if (lowercase(trimmed(text.substr(prefix.size()))) == name) return factor * size;
  }
  throw InputError(
      fmt::format("the unit '{}' is not that of a magnetic field. Use G, mG, uG, nG or T.", excerpt(text)));
}

}  // namespace

bool starts_with_unit(std::string_view text) {
  const std::string spelling = respelt(text);
  const std::size_t first =
      std::min(spelling.find_first_of(letters, spelling.rfind("1e", 0) == 0 ? 2 : 0), spelling.size());
  text = std::string_view(spelling).substr(first);
  return unit_called(take(text, letters)) != nullptr;
}

std::optional<double> size_of_unit(std::string_view text, const Dimension& expected) {
  try {
    return starts_with_unit(text) ? std::optional(parse_unit(text, expected)) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

double parse_unit(std::string_view text, const Dimension& expected) {
  const std::string shown = excerpt(trimmed(text));
  double above = 1, below = 1;
  std::array<int, 4> powers{};
  const std::string spelling = respelt(text);
  text = trimmed(spelling);
  if (expected.name == d::magnetic_field.name) return gauss_in(text);
  if (!text.empty() && text[0] >= '0' && text[0] <= '9') above = take_number(text);
  for (bool divided = false; !text.empty();) {
    const bool divides = take(text, " \t*/.").find('/') != std::string_view::npos;
    const std::string_view name = take(text, letters);
    if (name.empty() || (divided && !divides))
      throw InputError(fmt::format("cannot read the unit '{}'. Write it like km/s, g cm^-3 or erg/s/cm^3.", shown));
    divided = divides;
    const Unit& unit = find_unit(name);
    if (text.substr(0, 2) == "**") text.remove_prefix(2);
    take(text, "^");
    const std::string_view digits = take(text, "+-0123456789");
    const double written = digits.empty() ? 1 : parse_number(digits).value_or(0);
    if (written == 0 || std::abs(written) > 9) throw InputError(fmt::format("cannot read the power in '{}'.", shown));
    const int power = static_cast<int>(divides ? -written : written);
    for (int n = 0; n < std::abs(power); ++n) (power > 0 ? above : below) *= unit.cgs;
    for (int n = 0; n < 4; ++n) powers[n] += power * unit.dimension.powers[n];
  }
  if (powers != expected.powers)
    throw InputError(
        fmt::format("the unit '{}' is not that of {}. {}", shown, expected.name,
                    expected.cgs.empty() ? "Leave it out." : fmt::format("Use one like {}.", expected.example)));
  if (!std::isnormal(above / below)) throw InputError(fmt::format("the unit '{}' is out of range.", shown));
  return above / below;
}

double parse_quantity(std::string_view text, const Dimension& expected) {
  text = trimmed(text);
  const double number = take_number(text);
  text = trimmed(text);
  if (!text.empty() && text[0] >= '0' && text[0] <= '9') throw InputError("a number must be written without spaces.");
  const double value = text.empty() ? number : number * parse_unit(text, expected);
  if (!std::isfinite(value)) throw InputError("the value is too large.");
  return value;
}

}  // namespace bettong::io
