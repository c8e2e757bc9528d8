#include <boost/math/quadrature/gauss.hpp>

#include "physics/cooling/thermal.hpp"
#include "tests/support/property.hpp"

namespace bettong::test {
namespace {

Settings ism_settings() {
  Settings settings;
  settings.cooling.model = CoolingModel::ism;
  return settings;
}

// The model as documented, with the system's long double functions.
long double documented_lambda(long double T) {
  const long double l = std::log10(T);
  const long double A = 2e-19L * std::exp(-1.184e5L / (T + 1000)) + 2.8e-28L * std::sqrt(T) * std::exp(-92 / T);
  long double B = std::pow(10.0L, l < 5.9L ? -1.3L * (l - 5.25L) * (l - 5.25L) - 21.25L
                                           : (l < 7.4L ? 0.7L * (l - 7.1L) * (l - 7.1L) - 22.8L : 0.45L * l - 26.065L));
  if (l < 5.25L) B = std::max(B, 1e-22L);
  return std::min(A, B);
}

TEST(IsmModel, FollowsItsFormulas) {
  for (int n = 0; n < 2000; ++n) {
    const double T = std::pow(10, 0.5 + 0.0047 * n);
    EXPECT_NEAR(physics::ism_lambda(T) / documented_lambda(T), 1, 1e-12) << T;
  }
}

TEST(IsmModel, MolecularWeightFallsThroughItsKnots) {
  const physics::Thermal thermal(ism_settings());
  const auto weight = [&](double T) { return constants::k_B * T / (constants::m_H * thermal.energy_at(1, T) / 1.5); };
  const std::pair<double, double> knots[] = {{2, 1.28}, {4, 1.28}, {4.2, 0.87}, {4.3, 0.70}, {5, 0.61}, {8, 0.61}};
  for (const auto& [l, mu] : knots) EXPECT_NEAR(weight(std::pow(10, l)), mu, 1e-12);
  for (int n = 0; n < 200; ++n) EXPECT_GT(weight(std::pow(10, 4 + 0.005 * n)), weight(std::pow(10, 4.005 + 0.005 * n)));
}

// The time between two energies is the integral of 1 / rate, which shares nothing with stepping in time.
TEST(Cooling, MatchesAPreciseIntegration) {
  const physics::Thermal thermal(ism_settings());
  for_all(400, [&] {
    Dice dice;
    const double density = dice.log_uniform(0.01, 1e4) * constants::mass_per_H;
    const double start = thermal.energy_at(density, dice.log_uniform(10, 1e9));
    const double balance = thermal.equilibrium_energy(density);
    const double end =
        start * std::pow(balance / start, dice.below(2) == 0 ? dice.uniform(0, 0.999) : dice.log_uniform(1e-8, 1));

    std::vector<double> bounds{start, end};
    for (const double l : {4.0, 4.2, 4.3, 5.0, 5.9, 7.4})
      if (const double e = thermal.energy_at(density, std::pow(10, l)); (e - start) * (e - end) < 0)
        bounds.push_back(e);
    std::sort(bounds.begin(), bounds.end());
    double time = 0;
    const auto per_log = [&](double x) {
      return start * std::exp(x) / std::abs(thermal.net_heating(density, start * std::exp(x)));
    };
    for (std::size_t n = 1; n < bounds.size(); ++n) {
      const double from = std::log(bounds[n - 1] / start), width = std::log(bounds[n] / bounds[n - 1]) / 400;
      for (int part = 0; part < 400; ++part)
        time += boost::math::quadrature::gauss<double, 15>::integrate(per_log, from + part * width,
                                                                      from + (part + 1) * width);
    }

    // Where cooling runs away, the last digits of the time decide the result, for any method.
    const double sensitivity = time * std::abs(thermal.net_heating(density, end)) / end;
    RC_PRE(sensitivity < 100);
    RC_ASSERT(std::abs(thermal.cooled(density, start, time) / end - 1) < 1e-5);
  });
}

TEST(Cooling, AStiffCellReachesEquilibriumInFewEvaluations) {
  const physics::Thermal thermal(ism_settings());
  for (const double n_H : {0.1, 1.0, 1e3, 1e5})
    for (const double T : {11.0, 3e4, 1e8}) {
      const double density = n_H * constants::mass_per_H;
      int evaluations = 0;
      const auto rate = [&](double e) { return ++evaluations, thermal.net_heating(density, e); };
      const double result = physics::integrate_cooling(rate, thermal.energy_at(density, T), 0.0, 1e25, 1e-6);
      EXPECT_NEAR(result / thermal.equilibrium_energy(density), 1, 1e-5);
      EXPECT_LT(evaluations, 10000);
    }
}

TEST(Cooling, StopsAtTheFloorAndPassesOnNaN) {
  Settings settings = ism_settings();
  settings.cooling.heating = 0;
  const physics::Thermal thermal(settings);
  const double density = 1e-20;
  EXPECT_NEAR(thermal.temperature(density, thermal.cooled(density, thermal.energy_at(density, 1e4), 1e20)), 10, 1e-9);
  const double colder = thermal.energy_at(density, 5);
  EXPECT_EQ(thermal.cooled(density, colder, 1e20), colder);
  EXPECT_TRUE(std::isnan(thermal.cooled(density, std::nan(""), 1e20)));
}

}  // namespace
}  // namespace bettong::test
