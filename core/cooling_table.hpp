// Tabulated cooling at one redshift. Every value is a natural logarithm.
#pragma once

#include <vector>

namespace bettong {

// The layers of a table. Rates are in erg cm^3/s, to be multiplied by n_H^2; metals are at solar abundance.
namespace cooling_layer {
constexpr int molecular_weight = 0;
constexpr int primordial_cooling = 1;
constexpr int metal_cooling = 2;
constexpr int primordial_heating = 3;
constexpr int metal_heating = 4;
}  // namespace cooling_layer

constexpr double log_of_no_rate = -228;  // stands for a rate of zero: 1e-99

struct CoolingTable {
  int densities = 0;     // at least 2
  int temperatures = 0;  // at least 2
  int layers = 0;        // 3, or 5 with heating

  // The rising axis of ln n_H, the rising axis of ln T, then [layer][density][temperature].
  // T / mu rises with T at every density.
  std::vector<double> values;

  double redshift = 0;
  bool is_shielded = false;  // made for Grackle's self-shielding, to judge by the file's name
};

}  // namespace bettong
