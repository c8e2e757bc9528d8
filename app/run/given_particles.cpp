#include "app/run/given_particles.hpp"

#include <fmt/format.h>

#include "io/input/particle_file.hpp"
#include "physics/stars/life.hpp"
#include "physics/stars/population.hpp"

namespace bettong::app {
namespace {

constexpr double lightest_population = 500 * constants::Msun;  // nobody takes a heavier particle for one star

bool lies_on_plane(const Particle& p, const Geometry& geometry) {
  for (int axis = 0; axis < 3; ++axis)
    if ((geometry.face(axis, -1) == Boundary::symmetry && p.position[axis] == geometry.lower[axis]) ||
        (geometry.face(axis, 1) == Boundary::symmetry && p.position[axis] == geometry.upper[axis]))
      return true;
  return false;
}

}  // namespace

io::Notices begin_lives(const std::vector<std::vector<Particle>*>& lists, const Settings& settings, double time,
                        const Communicator& ranks) {
  enum { ageless, unexploding, on_plane };
  const char* const texts[] = {
      "{} massive star(s) have neither an age nor explodes_at, so they never shine or explode.",
      "{} star(s) would explode, but cannot in isothermal gas. They only go dark.",
      "{} sink(s) or supernova(e) lie on a plane of symmetry. Each acts as several in one place, with its mirror "
      "images, "
      "and not as one of their total mass or energy."};
  std::vector<std::int64_t> counts(std::size(texts));
  for (std::vector<Particle>* list : lists)
    for (Particle& p : *list) {
      settings.declared.fill_columns(p, time);
      if (io::has_age(p)) {
        physics::set_age(p, -p.birth_time, time, settings);
        if (p.explodes_at == never && physics::explodes(physics::stellar_mass(p), settings.stellar_tables))
          ++counts[unexploding];
      } else if (p.kind == Kind::star && p.explodes_at == never && p.birth_mass >= physics::least_massive_star &&
                 p.birth_mass < lightest_population) {
        ++counts[ageless];
      }
      if ((p.kind == Kind::sink || p.explodes_at != never) && lies_on_plane(p, settings.mesh.geometry))
        ++counts[on_plane];
    }
  ranks.sum(counts);
  io::Notices notices;
  for (std::size_t n = 0; n < counts.size(); ++n)
    if (counts[n] > 0) notices.push_back(fmt::format(fmt::runtime(texts[n]), counts[n]));
  return notices;
}

}  // namespace bettong::app
