#include <gmock/gmock.h>
#include <hdf5.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>

#include "core/error.hpp"
#include "io/input/grackle_table.hpp"
#include "physics/cooling/thermal.hpp"
#include "tests/support/message.hpp"

namespace bettong::test {
namespace {

using constants::mass_per_H;
using testing::HasSubstr;

const std::filesystem::path data = BETTONG_SOURCE_DIR "/../shared/data";
constexpr double solar = 0.01295;

struct Layout {
  std::vector<double> redshifts = {0, 1, 3, 3};  // none for a table without a background
  double metal_slope = -0.1;
  double metal_heating = 0;
  double weight = 1.5;
  std::string suffix;
};

// Power laws, which interpolation in logarithms gives exactly. A repeated redshift has 7 times the primordial cooling.
std::filesystem::path write_power_law_table(const Layout& layout) {
  std::filesystem::path path = testing::TempDir() + "bettong-table-" + std::to_string(getpid()) + layout.suffix + ".h5";
  const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(links, 1);
  const std::map<std::string, std::vector<double>> axes = {
      {"Parameter1", {-2, 2}}, {"Parameter2", layout.redshifts}, {"Temperature", {10, 1e3, 1e5, 1e9}}};
  const std::vector<double> epochs = layout.redshifts.empty() ? std::vector<double>{0} : layout.redshifts;
  const auto write = [&](const std::string& name, auto value) {
    std::vector<double> values;
    for (const double log_n : axes.at("Parameter1"))
      for (std::size_t n = 0; n < epochs.size(); ++n) {
        const double scale = n > 0 && epochs[n] == epochs[n - 1] && name == "Primordial/Cooling" ? 7 : 1;
        for (const double T : axes.at("Temperature"))
          values.push_back(scale * value(std::pow(10, log_n), epochs[n], T));
      }
    const hsize_t shape[] = {2, epochs.size(), 4};
    const hid_t set = H5Dcreate2(file, ("CoolingRates/" + name).c_str(), H5T_IEEE_F64BE,
                                 H5Screate_simple(3, shape, nullptr), links, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(set, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    for (const auto& [axis, points] : axes) {
      const hsize_t size = points.size();
      if (size == 0) continue;
      const hid_t attribute =
          H5Acreate2(set, axis.c_str(), H5T_IEEE_F64BE, H5Screate_simple(1, &size, nullptr), H5P_DEFAULT, H5P_DEFAULT);
      H5Awrite(attribute, H5T_NATIVE_DOUBLE, points.data());
      H5Aclose(attribute);
    }
    H5Dclose(set);
  };
  write("Primordial/MMW", [&](double, double, double T) { return layout.weight * std::pow(T, -0.04); });
  write("Primordial/Cooling", [](double, double, double T) { return 1e-26 * std::sqrt(T); });
  write("Metals/Cooling",
        [&](double n, double, double T) { return 1e-26 * std::pow(n, layout.metal_slope) * std::sqrt(T); });
  if (!layout.redshifts.empty()) {
    write("Primordial/Heating", [](double n, double z, double) { return 1e-25 * (1 + z) / n; });
    write("Metals/Heating", [&](double, double, double) { return layout.metal_heating; });
  }
  H5Fclose(file);
  return path;
}

Settings with_table(const std::filesystem::path& path, double redshift, double metallicity) {
  Settings settings;
  settings.cooling = {CoolingModel::grackle, 0, metallicity};
  settings.cooling_table = io::read_grackle_table(path, redshift);
  return settings;
}

Settings with_power_laws(double redshift, double metallicity, const Layout& layout = {}) {
  struct File {
    std::filesystem::path path;
    ~File() { std::filesystem::remove(path); }
  } const file{write_power_law_table(layout)};
  return with_table(file.path, redshift, metallicity);
}

Layout with_redshifts(const std::vector<double>& redshifts) {
  Layout layout;
  layout.redshifts = redshifts;
  return layout;
}

// The net heating as documented. `table` gives the rates per n_H^2 at Grackle's n_H.
template <class Table>
void expect_rate(const Settings& settings, double density, double T, Table table) {
  const physics::Thermal thermal(settings);
  const double energy = thermal.energy_at(density, T), z = settings.cooling_table.redshift;
  const double Z = settings.cooling.metallicity, metals = Z * solar, nucleons = density / constants::m_p;
  const double n = 0.715768 * (1 - metals) * nucleons;
  const double primordial_particles =
      energy / (1.5 * constants::k_B * T) * (1 - metals) / (1 - metals * (1 - 0.62 / 16));
  const double electrons = std::max(primordial_particles - 0.786826 * nucleons, 0.0);
  const double expected = std::pow(n * constants::m_p / 1.67e-24, 2) * table(n) +
                          (T < 2e4 ? n * Z * settings.cooling.heating : 0) -
                          5.65e-36 * std::pow(1 + z, 4) * electrons * (T - 2.73 * (1 + z));
  EXPECT_NEAR(thermal.net_heating(density, energy) / expected, 1, 1e-11) << density / mass_per_H << " " << T;
}

struct Cell {
  Cell(double n_H, double metals) {
    values[field::density] = n_H * mass_per_H;
    values[field::first_scalar + 1] = metals * values[field::density];
  }
  CellValues view() { return {values, 1}; }
  void set(const physics::Thermal& thermal, double T) {
    values[field::energy] = values[field::internal_energy] = thermal.energy_at(view(), T);
  }
  double values[field::first_scalar + 2] = {};
};

struct Books {
  void add(int slot, double term) { sums[slot] += term; }
  double sums[book_slots] = {};
};

TEST(GrackleTable, InterpolatesDensityRedshiftAndTemperature) {
  for (const double z : {0.0, 1.0, 2.0, 2.999})
    expect_rate(with_power_laws(z, 0.5), 3 * mass_per_H, 4e4,
                [&](double n) { return 1e-25 * (1 + z) / n - 1e-26 * 200 * (1 + 0.5 * std::pow(n, -0.1)); });
}

TEST(GrackleTable, HasNoBackgroundFromARepeatedLastRedshiftOn) {
  for (const double z : {3.0, 20.0})
    expect_rate(with_power_laws(z, 0), mass_per_H, 4e4, [](double) { return -7e-26 * 200; });
}

TEST(GrackleTable, WithoutABackgroundServesAnyRedshift) {
  expect_rate(with_power_laws(9, 0, with_redshifts({})), 0.1 * mass_per_H, 1e8, [](double) { return -1e-22; });
}

TEST(GrackleTable, CountsRatesThatAreNotFiniteAsZero) {
  for (const double rate : {repro::not_a_number, repro::infinity}) {
    Layout layout;
    layout.metal_heating = rate;
    EXPECT_EQ(with_power_laws(2, 1, layout).cooling_table.values, with_power_laws(2, 1).cooling_table.values);
  }
}

TEST(GrackleTable, SaysWhatIsWrong) {
  EXPECT_THAT(message_of([] {
                with_power_laws(4, 1, with_redshifts({0, 1, 3}));
              }),
              HasSubstr("does not cover cooling.redshift"));
  EXPECT_THAT(message_of([] { with_power_laws(0, 1, with_redshifts({0, 1, 1, 3})); }), HasSubstr("does not rise"));
  Layout layout;
  layout.weight = repro::not_a_number;
  EXPECT_THAT(message_of([&] { with_power_laws(0, 1, layout); }), HasSubstr("not finite"));
  EXPECT_THAT(message_of([] { io::read_grackle_table(BETTONG_SOURCE_DIR "/LICENSE", 0); }),
              HasSubstr("as an HDF5 file"));
}

TEST(GrackleTable, KnowsAShieldedTableByItsName) {
  Layout layout;
  EXPECT_FALSE(with_power_laws(0, 1, layout).cooling_table.is_shielded);
  layout.suffix = "_shielded";
  EXPECT_TRUE(with_power_laws(0, 1, layout).cooling_table.is_shielded);
}

TEST(GrackleTable, HasTheMolecularWeightsThatGrackleReaches) {
  const auto weight = [](double Z, double T) {
    return 1.5 * constants::k_B * T / (constants::m_p * physics::Thermal(with_power_laws(0, Z)).energy_at(1, T));
  };
  const double hot = 1.5 * std::pow(1e9, -0.04);
  EXPECT_NEAR(weight(0, 1e9), hot + (1 - hot) / 64, 1e-12);
  EXPECT_NEAR(weight(0, 4e4) / (1.5 * std::pow(4e4, -0.04)), 1, 0.01);
  EXPECT_NEAR(weight(2, 1e10) * ((1 - 2 * solar) / weight(0, 1e10) + 2 * solar / 16), 1, 1e-4);
}

TEST(GrackleCooling, SubtractsTheMetalsAtTheTemperatureOfTheMicrowaveBackground) {
  for (const double z : {0.0, 9.0})
    for (const double T : {5.0, 20.0, 250.0, 300.0, 2500.0, 3000.0}) {
      const double cmb = 2.73 * (1 + z), metals = std::sqrt(T) - (T < 100 * cmb ? std::sqrt(cmb) : 0);
      expect_rate(with_power_laws(z, 2, with_redshifts({})), mass_per_H, T,
                  [&](double n) { return -1e-26 * (std::sqrt(T) + 2 * std::pow(n, -0.1) * metals); });
    }
}

TEST(GrackleCooling, PhotoelectricHeatingFollowsTheMetalsAndStopsInHotGas) {
  Settings settings = with_power_laws(0, 0.5, with_redshifts({}));
  settings.cooling.heating = 1e-24;
  for (const double T : {1.999e4, 2.001e4})
    expect_rate(settings, mass_per_H, T,
                [&](double n) { return -1e-26 * std::sqrt(T) * (1 + 0.5 * std::pow(n, -0.1)); });
}

TEST(GrackleCooling, ContinuesSlopesBeyondTheDensitiesWithinLimits) {
  for (const double slope : {-2.0, -0.5, 0.5}) {
    Layout layout = with_redshifts({});
    layout.metal_slope = slope;
    const Settings settings = with_power_laws(0, 1, layout);
    for (const double edge : {0.01, 100.0})
      expect_rate(settings, edge * edge * mass_per_H, 1e4, [&](double n) {
        const double beyond = edge < 1 ? std::max(slope, -1.0) : std::min(slope, 0.0);
        return -1e-24 * (1 + std::pow(edge, slope) * std::pow(n / edge, beyond));
      });
  }
}

TEST(GrackleCooling, SettlesWherePhotoelectricHeatingStops) {
  Settings settings = with_power_laws(0, 1, with_redshifts({}));
  for (const double heating : {2.9e-24, 1e-23, 1e-18})  // cooling is 2.8e-24 there
    for (const double tolerance : {1e-3, 1e-6, 1e-12})
      for (const double T : {100.0, 2e4, 1e7}) {
        settings.cooling.heating = heating;
        const physics::Thermal thermal(settings);
        int evaluations = 0;
        const auto rate = [&](double e) {
          return ++evaluations > 100000 ? repro::not_a_number : thermal.net_heating(mass_per_H, e);
        };
        double energy = thermal.energy_at(mass_per_H, T);
        for (int step = 0; step < 10; ++step) {
          evaluations = 0;
          energy = physics::integrate_cooling(rate, energy, 0.0, step % 2 == 0 ? 1e22 : 1e10, tolerance);
          ASSERT_NEAR(thermal.temperature(mass_per_H, energy) / 2e4, 1, 25 * tolerance) << heating << " " << T;
          EXPECT_LT(evaluations, step > 0 ? 300 : (tolerance < 1e-6 ? 50000 : 2000))
              << heating << " " << T << " " << tolerance;
        }
      }
}

TEST(GrackleCooling, EnergyAndTemperatureAreInverses) {
  Settings settings = with_power_laws(2, 1);
  settings.cooling.metal_scalar = 1;
  const physics::Thermal thermal(settings);
  for (const double n_H : {1e-5, 1.0, 1e5})
    for (const double metals : {-0.1, 0.0, 0.02, 1.0})
      for (double T = 0.01; T < 1e11; T *= 1.7) {
        Cell cell(n_H, metals);
        cell.set(thermal, T);
        ASSERT_NEAR(thermal.temperature(cell.view()) / T, 1, 1e-14) << T;
      }
}

TEST(GrackleCooling, FollowsAMetalScalarDownToTheFloor) {
  Settings settings = with_power_laws(0, 1, with_redshifts({}));
  settings.cooling.metal_scalar = 1;
  settings.cooling.temperature_floor = 50;
  const physics::Thermal thermal(settings);
  for (const double Z : {-1.0, 0.0, 0.3, 3.0, 1 / solar}) {
    const Settings fixed = with_power_laws(0, std::max(Z, 0.0), with_redshifts({}));
    const physics::Thermal uniform(fixed);
    Cell cell(1, Z * solar);
    cell.set(thermal, 1e6);
    const double start = uniform.energy_at(mass_per_H, 1e6), end = uniform.cooled(mass_per_H, start, 1e12);
    Books books;
    thermal.cool(cell.view(), 2, 1e12, books);
    EXPECT_NEAR(cell.values[field::internal_energy] / end, 1, 1e-12) << Z;
    EXPECT_NEAR(books.sums[slot_of(Entry::cooling, column::energy)] / (2 * (end - start)), 1, 1e-10) << Z;
    thermal.cool(cell.view(), 2, 1e20, books);
    EXPECT_NEAR(thermal.temperature(cell.view()), 50, 1e-11) << Z;
  }
}

TEST(GrackleCooling, CountsCellsOutsideTheTable) {
  const auto count = [](double n_H, double T, double floor, double dt) {
    Settings settings = with_power_laws(0, 1, with_redshifts({}));
    settings.cooling.temperature_floor = floor;
    const physics::Thermal thermal(settings);
    Cell cell(n_H, 0);
    cell.set(thermal, T);
    Books books;
    thermal.cool(cell.view(), 1, dt, books);
    return books.sums[slot_of(Gauge::cells_outside_table)];
  };
  for (double n_H = 0.02; n_H < 90; n_H *= 1.5) EXPECT_EQ(count(n_H, 1e4, 10, 1e20) + count(n_H, 10, 10, 1e20), 0);
  EXPECT_EQ(count(1e-3, 1e4, 10, 1), 1);
  EXPECT_EQ(count(1e3, 1e4, 10, 1), 1);
  EXPECT_EQ(count(1, 2e9, 10, 1e20), 1);
  EXPECT_EQ(count(1, 9, 10, 1), 1);
  EXPECT_EQ(count(1, 1e4, 5, 1e20), 1);
}

// Beyond the table mu is constant, and in thin gas only Compton cooling counts.
TEST(GrackleCooling, ThinGasDecaysAtTheComptonRate) {
  const Settings settings = with_power_laws(6, 0);
  const physics::Thermal thermal(settings);
  const double density = 1e-15 * mass_per_H, start = thermal.energy_at(density, 1e11);
  const double particles = start / (1.5 * constants::k_B * 1e11),
               electrons = particles - 0.786826 * density / constants::m_p;
  const double time = 1.5 * constants::k_B * particles / (5.65e-36 * std::pow(7, 4) * electrons);
  EXPECT_NEAR(thermal.temperature(density, thermal.cooled(density, start, 2 * time)) / 1e11, std::exp(-2), 1e-6);
}

// The references are from Grackle 3.4.1.
TEST(GrackleCooling, ThinHotGasCoolsFasterAtRedshiftSix) {
  const std::filesystem::path path = data / "CloudyData_UVB_HM2012.h5";
  if (!std::filesystem::exists(path)) GTEST_SKIP() << path << " is absent";
  for (const auto& [z, expected] : {std::pair(6.0, 7.27e6), std::pair(0.0, 9.955e6)}) {
    const Settings settings = with_table(path, z, 1);
    const physics::Thermal thermal(settings);
    const double density = 1e-4 * mass_per_H;
    const double T =
        thermal.temperature(density, thermal.cooled(density, thermal.energy_at(density, 1e7), 3e8 * constants::yr));
    EXPECT_NEAR(T / expected, 1, 0.003);
    std::cout << "z = " << z << ": " << T << " K\n";
  }
}

// scripts/grackle_histories.py writes the file.
TEST(GrackleCooling, FollowsGracklesHistories) {
  for (const char* name : {"CloudyData_noUVB.h5", "CloudyData_UVB_HM2012.h5"})
    if (!std::filesystem::exists(data / name)) GTEST_SKIP() << data / name << " is absent";
  const char* other = std::getenv("BETTONG_GRACKLE_HISTORIES");
  std::ifstream file(other != nullptr ? other : BETTONG_SOURCE_DIR "/tests/fixtures/grackle_histories.csv");
  std::string line, loaded;
  const auto split = [&] {
    std::vector<std::string> words;
    std::istringstream in(line);
    for (std::string word; std::getline(in, word, ',');) words.push_back(word);
    return words;
  };
  std::getline(file, line);
  const std::vector<std::string> header = split();
  Settings settings;
  std::vector<double> errors;
  while (std::getline(file, line)) {
    const std::vector<std::string> words = split();
    const auto number = [&](std::size_t n) { return std::stod(words.at(n)); };
    if (loaded != words[0] + words[1]) settings = with_table(data / words[0], number(1), 1);
    loaded = words[0] + words[1];
    settings.cooling = {CoolingModel::grackle, number(2), number(3)};
    const physics::Thermal thermal(settings);
    const double density = number(4) * mass_per_H;
    double energy = thermal.energy_at(density, number(5)), time = 0;
    for (std::size_t n = 7; n < header.size(); ++n) {
      const double next = std::stod(header[n]) * number(6);
      energy = thermal.cooled(density, energy, next - time);
      time = next;
      errors.push_back(std::abs(thermal.temperature(density, energy) / number(n) - 1));
      EXPECT_LT(errors.back(), 0.03) << line << " at " << header[n];
    }
  }
  ASSERT_GE(errors.size(), 1000U);
  std::sort(errors.begin(), errors.end());
  EXPECT_LT(errors[errors.size() / 2], 3e-4);
  std::cout << errors.size() << " temperatures: median " << errors[errors.size() / 2] << ", 99% within "
            << errors[errors.size() * 99 / 100] << ", worst " << errors.back() << "\n";
}

TEST(GrackleTable, TheBuiltInModelIsCloseToCloudyAboveItsRecombinationEdge) {
  const std::filesystem::path path = data / "CloudyData_noUVB.h5";
  if (!std::filesystem::exists(path)) GTEST_SKIP() << path << " is absent";
  const Settings settings = with_table(path, 0, 1);
  const physics::Thermal thermal(settings);
  const double density = constants::m_p / (0.715768 * (1 - solar));  // the table's n_H is 1
  for (int n = 1; n <= 48; ++n) {
    const double T = std::pow(10, 4.2 + 0.1 * n);
    const double lambda = -thermal.net_heating(density, thermal.energy_at(density, T));
    EXPECT_NEAR(std::log10(lambda / physics::ism_lambda(T)), 0, 0.3) << T;
  }
}

}  // namespace
}  // namespace bettong::test
