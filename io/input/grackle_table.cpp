#include "io/input/grackle_table.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>

#include "core/constants.hpp"
#include "core/curve.hpp"
#include "core/error.hpp"
#include "core/repro/portable_math.hpp"

namespace bettong::io {
namespace {

constexpr hssize_t max_values = 50'000'000;

// An HDF5 object that closes itself. Throws, with what was wanted, if it did not open.
class Handle {
 public:
  Handle(hid_t id, const std::string& wanted) : id_(id) {
    if (id < 0) throw InputError(fmt::format("cannot read {}", wanted));
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

template <class Read>
std::vector<double> read_values(hid_t space, const std::string& name, Read read) {
  const hssize_t count = H5Sget_simple_extent_npoints(Handle(space, name));
  if (count < 1 || count > max_values) throw InputError(fmt::format("{} has {} values", name, count));
  std::vector<double> values(count);
  if (read(values.data()) < 0) throw InputError("cannot read " + name);
  return values;
}

void check_finite(const std::vector<double>& values, const std::string& name) {
  if (!std::all_of(values.begin(), values.end(), is_finite))
    throw InputError(name + " holds a value that is not finite");
}

bool repeats_last(const std::vector<double>& axis) { return axis.size() > 2 && axis.back() == axis[axis.size() - 2]; }

std::vector<double> read_axis(hid_t dataset, const std::string& name, bool may_repeat_last = false) {
  const Handle attribute(H5Aopen(dataset, name.c_str(), H5P_DEFAULT), "the attribute " + name);
  std::vector<double> axis =
      read_values(H5Aget_space(attribute), name, [&](double* to) { return H5Aread(attribute, H5T_NATIVE_DOUBLE, to); });
  check_finite(axis, name);
  const auto end = axis.end() - (may_repeat_last && repeats_last(axis) ? 1 : 0);
  if (axis.size() < 2 || std::adjacent_find(axis.begin(), end, std::greater_equal<>()) != end)
    throw InputError(fmt::format("the axis {} does not rise", name));
  return axis;
}

struct Axes {
  std::vector<double> log10_density, redshift, temperature;

  // The slab of a repeated last redshift is the one without a background.
  bool is_before_background(double z) const { return repeats_last(redshift) && z >= redshift.back(); }

  bool operator!=(const Axes& other) const {
    return log10_density != other.log10_density || redshift != other.redshift || temperature != other.temperature;
  }
};

Axes read_axes(hid_t file, const std::string& name) {
  const Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT), name);
  return {read_axis(dataset, "Parameter1"),
          H5Aexists(dataset, "Parameter2") > 0 ? read_axis(dataset, "Parameter2", true) : std::vector<double>{},
          read_axis(dataset, "Temperature")};
}

// The file holds [density][redshift][temperature].
void append_layer(hid_t file, const std::string& name, const Axes& axes, double redshift, CoolingTable& table) {
  const Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT), name);
  const std::vector<double> values = read_values(H5Dget_space(dataset), name, [&](double* to) {
    return H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, to);
  });
  const std::vector<double>& z = axes.redshift;
  const std::size_t epochs = std::max<std::size_t>(z.size(), 1);
  if (read_axes(file, name) != axes || values.size() != axes.log10_density.size() * epochs * axes.temperature.size())
    throw InputError(name + " does not match the axes of the table");
  if (table.layers == cooling_layer::molecular_weight) check_finite(values, name);

  std::size_t epoch = epochs - 1;
  double weight = 0;
  if (!z.empty() && !axes.is_before_background(redshift)) {
    epoch = interval_of(redshift, static_cast<int>(epochs), [&](int n) { return z[n]; });
    weight = repro::log((1 + redshift) / (1 + z[epoch])) / repro::log((1 + z[epoch + 1]) / (1 + z[epoch]));
  }
  for (int density = 0; density < table.densities; ++density)
    for (int temperature = 0; temperature < table.temperatures; ++temperature) {
      const auto log_at = [&](std::size_t when) {
        const double value = values[(density * epochs + when) * table.temperatures + temperature];
        return value > 0 && is_finite(value) ? repro::log(value) : log_of_no_rate;
      };
      table.values.push_back(weight == 0 ? log_at(epoch)
                                         : log_at(epoch) + weight * (log_at(epoch + 1) - log_at(epoch)));
    }
  ++table.layers;
}

// Grackle approaches the table's mu from 1, halving the gap until a step is under 1%, and counts it in proton masses.
// What is left of the gap shifts cooling times by 1%, and runaway cooling amplifies that.
void adopt_grackles_weights(CoolingTable& table) {
  double* log_mu = &table.values[table.densities + table.temperatures];
  for (int n = 0; n < table.densities * table.temperatures; ++n) {
    const double mu = repro::exp(log_mu[n]);
    double gap = (1 - mu) / 2;
    while (magnitude(gap) > 0.01 * (mu + 2 * gap)) gap /= 2;
    log_mu[n] = repro::log((mu + gap) * (constants::m_p / constants::m_H));
  }
}

void check_molecular_weights(const CoolingTable& table) {
  const double* log_T = &table.values[table.densities];
  for (int density = 0; density < table.densities; ++density) {
    const double* log_mu = log_T + (1 + density) * table.temperatures;
    for (int n = 0; n < table.temperatures; ++n)
      if (magnitude(log_mu[n]) > 3 || (n > 0 && !(log_T[n] - log_mu[n] > log_T[n - 1] - log_mu[n - 1])))
        throw InputError("its mean molecular weights do not give a pressure that rises with temperature");
  }
}

CoolingTable read_table(hid_t file, double redshift) {
  const std::string primordial = "CoolingRates/Primordial/", metals = "CoolingRates/Metals/";
  const Axes axes = read_axes(file, primordial + "Cooling");
  const std::vector<double>& z = axes.redshift;
  const bool before_background = axes.is_before_background(redshift);
  if (!(redshift >= 0) || !(z.empty() || before_background || (redshift >= z.front() && redshift <= z.back())))
    throw InputError(fmt::format("it does not cover cooling.redshift = {}", redshift));
  if (axes.temperature.front() <= 0) throw InputError("its temperatures are not positive");
  CoolingTable table;
  table.redshift = redshift;
  table.densities = static_cast<int>(axes.log10_density.size());
  table.temperatures = static_cast<int>(axes.temperature.size());
  for (const double log10_density : axes.log10_density) table.values.push_back(repro::ln_10 * log10_density);
  for (const double temperature : axes.temperature) table.values.push_back(repro::log(temperature));
  for (const std::string& name : {primordial + "MMW", primordial + "Cooling", metals + "Cooling"})
    append_layer(file, name, axes, redshift, table);
  if (!before_background && H5Lexists(file, (primordial + "Heating").c_str(), H5P_DEFAULT) > 0)
    for (const std::string& group : {primordial, metals}) append_layer(file, group + "Heating", axes, redshift, table);
  check_molecular_weights(table);
  adopt_grackles_weights(table);
  check_molecular_weights(table);
  return table;
}

}  // namespace

CoolingTable read_grackle_table(const std::filesystem::path& path, double redshift) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  try {
    CoolingTable table =
        read_table(Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT), "it as an HDF5 file"), redshift);
    table.is_shielded = path.filename().string().find("_shielded") != std::string::npos;
    return table;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}. Give one of Grackle's CloudyData files.", path.string(), error.what()));
  }
}

}  // namespace bettong::io
