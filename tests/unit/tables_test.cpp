// Tables as astronomers' programs save them. A unit that a file states is used or refused.
#include <gmock/gmock.h>

#include "core/constants.hpp"
#include "io/input/particle_file.hpp"
#include "io/input/stellar_tables.hpp"
#include "tests/support/message.hpp"

namespace bettong::test {
namespace {

using testing::HasSubstr;

const Geometry box{{8, 8, 8}, {-1e22, -1e22, -1e22}, {1e22, 1e22, 1e22}, 2.5e21, {}};
const std::string spaced = "1 2 3 4 5\n", commas = "1,2,3,4,5\n", bare = "x y z vx mass\n";

void expect_the_particle(const std::string& text, const io::TableOptions& options = {}) {
  std::vector<Particle> read;
  try {
    read = io::parse_particles(text, "f", box, options);
  } catch (const InputError& error) {
    FAIL() << text << error.what();
  }
  ASSERT_EQ(read.size(), 1U) << text;
  EXPECT_TRUE(read[0].position == (constants::pc * Real3{1, 2, 3})) << text;
  EXPECT_EQ(read[0].velocity.x, 4 * constants::km) << text;
  EXPECT_EQ(read[0].mass, 5 * constants::Msun) << text;
}

TEST(Tables, UseTheUnitsThatTheyState) {
  const std::vector<std::string> texts = {
      "x_pc,y_pc,z_pc,vx_km_s,mass_Msol\n" + commas,
      "x/pc y/pc z/pc v_x/(km/s) M/solMass\n" + spaced,
      "x in pc,y pc,z <pc>,vx (km s^-1),mass [M\xe2\x98\x89]\n" + commas,
      "x [parsec],y [pc],z [pc],vx [km.s-1],mass [$M_{\\odot}$]\n" + commas,
      "x,y,z,vx,mass\n[pc],[pc],[pc],(km/s),solar masses\n" + commas,
      "# pc pc pc km/s Msun\n# " + bare + spaced,
      bare + "pc pc pc km / s solMass\n--- --- --- --- ---\n" + spaced,
      "x y z vx mass # pc pc pc km/s Msun\n" + spaced,
      "# Units: pc, km/s and Msun\n" + bare + spaced,
      "Positions in pc, velocities in km s^-1, masses in solar masses.\n" + bare + spaced,
      "# x: pc\n# y: pc\n# z: pc\n# vx: km/s\n# mass: Msun\n" + bare + spaced,
      bare + spaced + "# lengths are in parsecs, speeds in km/s, masses in Msun\n",
      "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: x, unit: pc}\n# - {name: y,\n#   unit: pc}\n# - name: z\n"
      "#   unit: pc\n# - {name: vx, unit: km / s}\n# - {name: mass, unit: 'solMass'}\n# schema: a\n" +
          bare + spaced,
      "\\title = 'a'\n|x|y|z|vx|mass|\n|double|double|double|real|int|\n|pc|pc|pc|km/s|solMass|\n" + spaced,
      "| x [pc] | y [pc] | z [pc] | vx [km/s] | mass [Msun] |\n|---|---|---|---|--:|\n| 1 | 2 | 3 | 4 | 5 |\n"};
  for (const std::string& text : texts) expect_the_particle(text);
  EXPECT_EQ(io::parse_particles("# A box of 64 pc, second try\n" + bare + spaced, "f", box)[0].mass, 5);
  EXPECT_EQ(io::parse_particles("# masses in 1e10 g, all else in cm and cm/s\nx [cm] y [cm] z [cm] mass\n1 2 3 4", "f",
                                box)[0]
                .mass,
            4e10);
}

TEST(Tables, RefuseUnitsThatTheyCannotUse) {
  const std::pair<std::string, const char*> cases[] = {
      {"# in code units\n" + bare + spaced, "f:1: this line speaks of units that are not known"},
      {"# positions in kpc/h\n" + bare + spaced, "units that are not known"},
      {"# a few kpc away\n" + bare + spaced, "mentions the unit 'kpc'"},
      {"# x in pc, y in kpc\n" + bare + spaced, "mentions the unit"},
      {"# units: pc, Myr, Msun\n" + bare + spaced, "the column 'vx' states none"},
      {"x,y,z,vx,mass\npc,pc,pc,km/s,stones\n" + commas, "f:2: column 'mass': unknown unit 'stones'"},
      {"x y z vx mass\npc pc leagues\n" + spaced, "f:2:"},
      {"x [pc],y,z,vx,mass\nkpc,pc,pc,km/s,g\n" + commas, "a second unit"},
      {"x,y,z,vx_furlongs,mass\n" + commas, "unknown column 'vx_furlongs'. Did you mean 'vx'?"},
      {"x,y,z,vx_pc,mass\n" + commas, "not that of a velocity"},
      {"x,y,z,mass\n#DIV/0!,2,3,4\n1,2,3,4", "f:2: '#DIV/0!' in the column 'x'"},
      {"x,y,z,mass,unit\n1,2,3,4,pc", "a column of units"},
      {"x,y,z,vxx,mass\n" + commas, "Did you mean 'vx'?"},
      {"x,y,z,mass,explode_at_Myr\n" + commas, "Did you mean 'explodes_at'?"}};
  for (const auto& [text, expected] : cases)
    EXPECT_THAT(message_of([text = text] { io::parse_particles(text, "f", box); }), HasSubstr(expected)) << text;
}

TEST(Tables, SkipUnknownColumnsWithANotice) {
  io::Notices notices;
  expect_the_particle(",Z,x_err,x_pc,y_pc,z,vx_kms,mass_msun,name\n,,,,,pc,,,\n0,0.02,9,1,2,3,4,5,Rigel",
                      {{}, &notices});
  EXPECT_THAT(notices, testing::ElementsAre(HasSubstr("has no name, 'Z', 'x_err', 'name'")));
}

TEST(Tables, TakeTheirColumnsFromTheCase) {
  const io::TableOptions options{{"mass [Msun]", "x [pc]", "y [pc]", "z [pc]", "vx [km/s]"}};
  for (const char* text : {"5 1 2 3 4", "1\n5. 1. 2. 3. 4.\n", "# mine\n1\n5,1,2,3,4"})
    expect_the_particle(text, options);
  expect_the_particle("a b c d e 5 1 2 3 4", {{"p", "q", "r", "s", "t", "m_Msun", "x_pc", "y_pc", "z_pc", "vx_kms"}});
  EXPECT_THAT(message_of([&] { io::parse_particles("2\n" + spaced, "f", box, options); }),
              HasSubstr("has 1 rows, and its first line says 2"));
  EXPECT_THAT(message_of([&] { io::parse_particles(bare + spaced, "f", box, options); }), HasSubstr("header differs"));
  EXPECT_THAT(message_of([&] { io::parse_particles(spaced, "f", box); }), HasSubstr("particles.columns"));
}

TEST(Tables, OfStarsFollowTheSameRules) {
  const auto lifetime = [](const std::string& text, const io::TableOptions& options = {}) {
    return io::parse_stellar_table(text, "f", io::StellarQuantity::lifetime, options).at(1).y;
  };
  const double expected = lifetime("mass,age\n9,30e6\n20,9e6");
  for (const std::string header : {"mass_Msun age_Myr\n", "mass age\nsolMass Myr\n", "# ages in Myr\nmass age\n"})
    EXPECT_EQ(lifetime(header + "9 30\n20 9"), expected) << header;
  EXPECT_EQ(lifetime("2\n30 9\n9 20", {{"age [Myr]", "mass"}}), expected);
  EXPECT_THAT(message_of([&] { lifetime("mass log_age\n9 7.5\n20 7"); }), HasSubstr("found no header"));
  EXPECT_THAT(message_of([&] { lifetime("# ages in log10 yr\nmass age\n9 7.5\n20 7"); }), HasSubstr("not known"));
}

}  // namespace
}  // namespace bettong::test
