// A text table of gas on a mesh, a cell to a row, as another code writes it.
#pragma once

#include <map>

#include "io/input/text.hpp"

namespace bettong::io {

struct FlowTable {
  // In cgs, with fields in gauss. The names are x, y, z, r, density, vx, xmom, pressure, eden, eint, bx, and so on.
  std::map<std::string, std::vector<double>> columns;
  std::optional<double> time;  // from a remark such as "time = 0.2"
  int digits = 1;              // the most significant ones of any value but a coordinate
  int coordinate_digits = 1;
  bool states_units = false;
  Notices notices;
};

FlowTable read_flow_table(const std::filesystem::path& path);

}  // namespace bettong::io
