// Shu's collapse, some time after its start (He et al., section 4.1).
#include "analytic/shu.hpp"

#include "problems/accretion.hpp"

namespace bettong::problems {

Problem shu(const io::Section& in, const Settings& settings) {
  const double age = in.number("age", io::dimension::time, 1e12, io::positive,
                               "How long the sphere has collapsed when the run starts at time 0.");
  const std::optional<Real3> spin =
      in.optional_vector("spin", io::dimension::angular_momentum, "Of the sink. It aims the jets.");
  if (in.is_blank()) return {};
  const auto solution = std::make_shared<analytic::Shu>(isothermal_sound_speed(in, settings));
  Problem problem = flow_onto_sink(
      settings, [=](double radius) { return solution->at(radius, age); }, [=] { return solution->central_mass(age); });
  problem.particles = [=, make = problem.particles] {
    std::vector<Particle> sinks = make();
    sinks[0].spin = spin.value_or(Real3{});
    return sinks;
  };
  return problem;
}

}  // namespace bettong::problems
