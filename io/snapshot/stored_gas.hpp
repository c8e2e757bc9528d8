// The gas of any code's plotfile as Bettong's conserved fields.
#pragma once

#include <functional>

#include "io/input/text.hpp"
#include "io/snapshot/centred_field.hpp"
#include "io/snapshot/plotfile.hpp"
#include "physics/cooling/thermal.hpp"

namespace bettong::io {

// Of the fields scalar_0, scalar_1 and so on.
int stored_scalars(const Plotfile& file);

class StoredGas {
 public:
  // Throws InputError if a field is missing. Scalars that the file lacks get their `concentrations`.
  StoredGas(const Plotfile& file, const Settings& settings, std::vector<double> concentrations, Notices& notices);

  // Calls visit(cell, values) for the leaf cells in a part of one of the file's boxes. Throws InputError for a value
  // that is not valid.
  void for_each_leaf(int level, const Box& part, const std::function<void(const Int3&, ConstCellValues)>& visit) const;

 private:
  enum class Heat { none, energy, pressure, temperature };

  std::optional<int> use(int slot, const std::string& name);
  void convert(CellValues cell, double magnetic_energy,
               const std::function<void(int slot, bool is_valid, const char* cause)>& check) const;

  const Plotfile& file_;
  CentredField field_;
  GasSettings gas_;
  physics::Thermal thermal_;
  std::vector<double> concentrations_;
  std::vector<std::optional<int>> sources_;  // the file's field for each of Bettong's
  bool has_velocities_ = false;              // in place of momenta
  bool counts_field_ = false;                // its total energy has the magnetic energy in it
  Heat heat_ = Heat::none;                   // what stands in the place of the internal energy
};

}  // namespace bettong::io
