#include "physics/stars/population.hpp"

#include "core/repro/random.hpp"
#include "physics/stars/life.hpp"

namespace bettong::physics {
namespace {

using constants::Msun;

// The integral of m^power dN/dm between two masses above 1 Msun, with dN/dm = m^slope.
double power_law_integral(double power, double from, double to) {
  const double exponent = Imf::slope + power + 1;
  return (repro::pow(to, exponent) - repro::pow(from, exponent)) / exponent;
}

// The mass from 0.08 to 1 Msun, where dN/dln m is log-normal and meets the power law. Simpson's rule in ln m.
double log_normal_mass() {
  const auto shape = [](double log_m) {
    return repro::exp(-0.5 * square((log_m - repro::log(0.2)) / (0.55 * repro::ln_10)));
  };
  constexpr int intervals = 1000;
  const double step = -repro::log(0.08) / intervals;
  double sum = 0;
  for (int n = 0; n <= intervals; ++n)
    sum += (n == 0 || n == intervals ? 1 : 2 + 2 * (n % 2)) * shape(-n * step) * repro::exp(-n * step);
  return sum * step / (3 * shape(0));
}

}  // namespace

Imf::Imf(double cut)
    : massive_share(power_law_integral(1, cut, most_massive) /
                    (log_normal_mass() + power_law_integral(1, 1, most_massive))),
      mean_massive_mass(power_law_integral(1, cut, most_massive) / power_law_integral(0, cut, most_massive)) {}

double lifetime(double birth_mass, const StellarTables& tables) {
  return lifetime_of(birth_mass, CurveView(tables.log_lifetime));
}

bool explodes(double birth_mass, const StellarTables& tables) {
  return ends_as_supernova(birth_mass, CurveView(tables.fate));
}

void set_age(Particle& star, double age, double time, const Settings& settings) {
  const double mass = stellar_mass(star), life = lifetime(mass, settings.stellar_tables);
  star.birth_time = time - age;
  if (settings.has_lives()) star.columns[life_column] = minimum(age / life, 1);
  if (star.explodes_at == never && !settings.gas.is_isothermal() && explodes(mass, settings.stellar_tables))
    star.explodes_at = star.birth_time + life;
}

// The cell was above the threshold, which bounds its speed of sound.
bool recoils_fast(const Particle& population, const Cradle& cradle, const Settings& settings) {
  const double dx = settings.mesh.geometry.spacing(settings.finest_level());
  const double cell_mass = cradle.mass / settings.star_formation.converted_share;
  const double sound =
      square_root(constants::G * cell_mass / (constants::pi * dx)) / settings.star_formation.jeans_number;
  const Real3 recoil = population.velocity - cradle.velocity;
  return dot(recoil, recoil) > square(10 * (square_root(dot(cradle.velocity, cradle.velocity)) + sound));
}

double population_size(double mass) {
  static const Imf imf;
  return 1 + imf.massive_share * mass / (imf.mean_massive_mass * Msun);
}

void draw_population(const Cradle& cradle, const Settings& settings, std::int64_t step, double time,
                     std::vector<Particle>& stars) {
  static const Imf imf;
  const int level = settings.finest_level();
  repro::RandomStream random(settings.seed, repro::Purpose::stellar_population, step, level, cradle.cell);
  const double low_mass = cradle.mass * (1 - imf.massive_share);
  const Particle population{
      0, Kind::star, settings.mesh.geometry.centre(level, cradle.cell), cradle.velocity, low_mass, low_mass, time};
  const std::size_t first = stars.size();
  stars.push_back(population);

  Real3 kicked_momentum;
  for (std::int64_t n = random.poisson(imf.massive_share * cradle.mass / (imf.mean_massive_mass * Msun)); n > 0; --n) {
    Particle star = population;
    star.mass = star.birth_mass = Msun * random.power_law(Imf::slope, Imf::least_massive, Imf::most_massive);
    const double speed = constants::km * random.power_law(-1.8, 3, 385);
    const Real3 kick = (settings.star_formation.kicks ? speed : 0) * random.direction();
    star.velocity += kick;
    kicked_momentum += star.mass * kick;
    if (explodes(star.mass, settings.stellar_tables))
      star.explodes_at = time + lifetime(star.mass, settings.stellar_tables);
    stars.push_back(star);
  }
  stars[first].velocity = cradle.velocity - kicked_momentum / low_mass;
}

}  // namespace bettong::physics
