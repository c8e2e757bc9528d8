// The units that a table states in its title and comments.
#pragma once

#include "io/input/table_text.hpp"

namespace bettong::io {

// The unit that the header of an ECSV file gives a column, or nothing.
std::string ecsv_unit(const std::vector<Remark>& remarks, const std::string& column);

struct RemarkedUnit {
  std::string text;
  double cgs;
  std::int64_t line;
  bool is_declared;  // as the unit of the table, not merely mentioned
};

// Every mention of a unit of this dimension, but not as part of a quantity such as "64 pc". `names` are words that
// stand for the dimension's columns.
std::vector<RemarkedUnit> remarked_units(const std::vector<Remark>& remarks, const Dimension& dimension,
                                         const std::vector<std::string>& names);

bool holds_only_units(const Remark& remark);

// The first remark that speaks of units and names none that is known, such as "code units".
std::optional<Remark> remark_of_unknown_units(const std::vector<Remark>& remarks);

}  // namespace bettong::io
