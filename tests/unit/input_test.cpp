#include <gmock/gmock.h>

#include <cmath>

#include "app/run/case.hpp"
#include "core/error.hpp"
#include "io/input/particle_file.hpp"
#include "tests/support/message.hpp"

namespace bettong::test {
namespace {

namespace d = io::dimension;
using testing::HasSubstr;

TEST(Units, ConvertToCgs) {
  EXPECT_EQ(io::parse_quantity("2 pc", d::length), 2 * constants::pc);
  EXPECT_EQ(io::parse_quantity("0,5 KM/S", d::velocity), 5e4);
  EXPECT_EQ(io::parse_quantity("1.0D+51erg", d::energy), 1e51);
  for (const char* text : {"3 g/cm^3", "3 g cm^-3", "3 g*cm**-3", "3 g/cm3", "3e3 kg m-3", "3"})
    EXPECT_DOUBLE_EQ(io::parse_quantity(text, d::density), 3) << text;
  EXPECT_DOUBLE_EQ(io::parse_unit("1e9 Msun", d::mass), 1e9 * constants::Msun);
}

TEST(Units, SayWhatIsWrong) {
  const std::pair<const char*, const char*> cases[] = {
      {"3 Myr", "not that of a length"}, {"3 kcp", "Did you mean 'kpc'"}, {"1,000 pc", "decimals or thousands"},
      {"nan pc", "finite number"},       {"1 000 pc", "without spaces"},  {"1e300 Mpc", "too large"}};
  for (const auto& [text, expected] : cases)
    EXPECT_THAT(message_of([text = text] { io::parse_quantity(text, d::length); }), HasSubstr(expected));
}

const Geometry box{{8, 8, 8}, {-1e22, -1e22, -1e22}, {1e22, 1e22, 1e22}, 2.5e21, {}};

TEST(ParticleFile, ReadsTheSameInEveryForm) {
  using namespace std::string_literals;
  const std::string plain = "id,kind,x [pc],y [pc],z [pc],mass [Msun]\n7,star,1.5,-2,0,20\n";
  std::string utf16 = "\xff\xfe";
  for (const char c : plain) utf16 += c + "\0"s;
  for (
      const std::string& text :
      {plain, utf16, "\xef\xbb\xbf" + plain, "My stars, 2nd try\n\n" + plain + ",,,,,\n# the end"s,
       "ID;Kind;X [PC];Y [PC];Z [PC];Mass [MSUN]\r\n7;Star;1,5;-2;0;2,0D+01\r\n"s,
       "# mass [Msun] id kind x (pc) y [pc] z[pc]\n  20  7.000e+00 star 1.5 \xe2\x88\x92"
       "2 0 # note\n"s,
       "id\tkind\tx [pc]\ty [pc]\tz [pc]\tvx\tmass [Msun]\r7\tstar\t1,5\t-2\t0\t\t20"s,
       "\"id\", \"kind\", \"x [pc]\", \"y [pc]\", \"z [pc]\", \"mass [Msun]\",\n7, \"star\", \"1,5\", -2, +0, 20,\n"s}) {
    const std::vector<Particle> read = io::parse_particles(text, "stars.csv", box);
    ASSERT_EQ(read.size(), 1U) << text;
    EXPECT_EQ(read[0].id, 7U);
    EXPECT_EQ(read[0].kind, Kind::star);
    EXPECT_TRUE(read[0].position == (Real3{1.5 * constants::pc, -2 * constants::pc, 0})) << text;
    EXPECT_EQ(read[0].mass, 20 * constants::Msun);
    EXPECT_EQ(read[0].explodes_at, never);
  }
}

TEST(ParticleFile, NamesTheLineAndTheCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"x,y,z,mass\n0,0,0,1\n0,0,2e22,1", "f:3: the particle lies outside the box"},
      {"x,y,z,mass\n0,0,nan,1", "f:2: 'nan' in the column 'z' is not a finite number"},
      {"x,y,z,mass\n0,0,0,-1", "f:2: the particle needs a mass above zero"},
      {"x,y,z,mass\n0,0,0", "f:2: the column 'mass' is empty"},
      {"x,y,z,mass\n0,5,0,0,1", "f:2: this row has 5 values"},
      {"x,y,z,mas\n0,0,0,1", "f:1: unknown column 'mas'. Did you mean 'mass'?"},
      {"x,y,z\n0,0,0", "f:1: the column 'mass' is missing"},
      {"x [s],y,z,mass\n0,0,0,1", "f:1: column 'x': the unit 's' is not that of a length"},
      {"id,x,y,z,mass\n4,0,0,0,1\n\n4,0,0,0,1", "f:4: the id 4 is on line 2 too"},
      {"x;y;z;mass\n0;0;0;1,250", "f:2: the comma in '1,250' may mark decimals or thousands"},
      {"x;y;z;mass\n0,5;0;0;1.250", "both decimal points and decimal commas"},
      {"x,y,z,mass,explodes_at\n0,0,0,1,0", "is not a star"},
      {"", "found no header"}};
  for (const auto& [text, expected] : cases)
    EXPECT_THAT(message_of([text = text] { io::parse_particles(text, "f", box); }), HasSubstr(expected));
}

const std::string small_case = R"([mesh]
cells = [16, 16, 16]
lower = [0, 0, 0]
upper = ["1 pc", "1 pc", "1 pc"]
[initial]
n_H = 1.5D+0
temperature = "100 K"
[[particle]]
position = [0, "0.5 pc", 0]
mass = "1 Msun"
[time]
stop = 0,25 # seconds
)";

app::Case read(const std::string& text, const std::vector<std::string>& overrides = {}) {
  return app::read_case(io::CaseFile(text, "case.toml", overrides));
}

TEST(CaseFile, ResolvesToACaseThatReadsTheSame) {
  const app::Case first =
      read(small_case, {"sum.mode=Rounded", "time.max_dt=2 yr", "mesh.boundary=['outflow','periodic','reflecting']"});
  EXPECT_EQ(first.settings.mesh.block, 16);
  EXPECT_EQ(first.settings.time.stop, 0.25);
  EXPECT_EQ(first.settings.time.max_dt, 2 * constants::yr);
  EXPECT_EQ(first.problem.gas({}, 1).density, 1.5 * constants::mass_per_H);
  const app::Case second = read(first.resolved);
  EXPECT_EQ(second.resolved, first.resolved);
  EXPECT_EQ(second.settings.sum.mode, SumMode::rounded);
  EXPECT_EQ(second.settings.mesh.geometry.boundary.z, Boundary::reflecting);
  EXPECT_EQ(second.particles.listed.at(0).position.y, 0.5 * constants::pc);
}

// A snapshot must not carry one machine's answer to the next.
TEST(CaseFile, LeavesDeviceBuffersToMpiUnlessItChooses) {
  const app::Case silent = read(small_case);
  EXPECT_TRUE(silent.settings.layout.detect_device_buffers);
  EXPECT_THAT(silent.resolved, testing::Not(HasSubstr("device_buffers")));
  for (const bool chosen : {false, true}) {
    const app::Case given = read(small_case, {chosen ? "layout.device_buffers=true" : "layout.device_buffers=false"});
    const LayoutSettings layout = read(given.resolved).settings.layout;
    EXPECT_FALSE(layout.detect_device_buffers);
    EXPECT_EQ(layout.device_buffers, chosen);
  }
}

TEST(CaseFile, NamesTheKeyAndTheCure) {
  const std::pair<const char*, const char*> cases[] = {
      {"mesh.blokc=8", "unknown key 'mesh.blokc'. Did you mean 'mesh.block'?"},
      {"mesh.block=12", "give 8, 16, 32 or 64"},
      {"mesh.cells=[16,16,24]", "cells must be cubes"},
      {"mesh.cells=[16,16]", "give a list of 3 values"},
      {"mesh.boundary=outflw", "Did you mean 'outflow'?"},
      {"initial.n_H=-1", "initial.n_H: -1 is out of range. Give a value above 0."},
      {"initial.n_H=inf", "finite"},
      {"initial.density=1", "exactly one"},
      {"initial.amplitude=0.1", "has no meaning in this case"},
      {"initial.temperature=equilibrium", "needs a cooling model"},
      {"cooling.model=grackle", "needs a table"},
      {"time.max_steps=1.5", "whole number"},
      {"time", "expected key=value"}};
  for (const auto& [change, expected] : cases)
    EXPECT_THAT(message_of([change = change] { read(small_case, {change}); }), HasSubstr(expected));
  EXPECT_THAT(message_of([] { read(small_case + "max_dt = 1 Myr\n"); }), HasSubstr("case.toml:13: not valid TOML"));
  EXPECT_THAT(message_of([] { read(small_case + "max_dt = '1 pc'\n"); }),
              HasSubstr("case.toml:13: time.max_dt: the unit 'pc'"));
}

}  // namespace
}  // namespace bettong::test
