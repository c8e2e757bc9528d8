// The same gas everywhere.
#include "physics/cooling/thermal.hpp"
#include "problems/problem.hpp"

namespace bettong::problems {

Problem uniform(const io::Section& in, const Settings& settings) {
  namespace d = io::dimension;
  const auto n_H =
      in.optional_number("n_H", d::number_density, io::positive, "Hydrogen nuclei per volume. Give this or density.");
  const auto density = in.optional_number("density", d::density, io::positive, "The density.");
  const bool in_equilibrium = in.is_word("temperature", "equilibrium");
  const auto temperature = in_equilibrium
                               ? std::nullopt
                               : in.optional_number("temperature", d::temperature, io::positive,
                                                    "The temperature, or \"equilibrium\". Give this or pressure.");
  const auto pressure = in.optional_number("pressure", d::pressure, io::positive, "The pressure.");
  GasPoint gas{density.value_or(n_H.value_or(1) * constants::mass_per_H),
               in.vector("velocity", d::velocity, Real3{}, "The velocity."), pressure.value_or(0)};

  in.check(n_H.has_value() != density.has_value(), "density", "give exactly one of initial.n_H and initial.density.");
  const bool has_temperature = in_equilibrium || temperature;
  if (settings.gas.is_isothermal())
    in.check(!has_temperature && !pressure, "temperature",
             "gas.sound_speed sets the temperature and the pressure. Remove them.");
  else
    in.check(has_temperature != pressure.has_value(), "temperature",
             "give exactly one of initial.temperature and initial.pressure.");
  in.check(!in_equilibrium || settings.cooling.model != CoolingModel::none, "temperature",
           "equilibrium needs a cooling model. Choose one, or give a temperature.");
  if (has_temperature) {
    const physics::Thermal thermal(settings);
    gas.pressure = (settings.gas.gamma - 1) * (temperature ? thermal.energy_at(gas.density, *temperature)
                                                           : thermal.equilibrium_energy(gas.density));
    in.check(gas.pressure > 0, "temperature",
             "heating beats cooling at this density at any temperature. Give a temperature.");
  }
  return {[gas](const Real3& /*centre*/, double /*dx*/) { return gas; }};
}

}  // namespace bettong::problems
