// A sink in Bondi's flow (He et al., section 4.2).
#include <map>

#include "problems/accretion.hpp"

namespace bettong::problems {

Problem bondi(const io::Section& in, const Settings& settings) {
  const analytic::Bondi solution = read_medium(in, settings);
  auto by_radius = [solution, known = std::map<double, analytic::Flow>()](double radius) mutable {
    const auto found = known.find(radius);
    return found != known.end() ? found->second : known[radius] = solution.at(radius);
  };
  const auto shared = std::make_shared<decltype(by_radius)>(by_radius);
  return flow_onto_sink(
      settings, [shared](double radius) { return (*shared)(radius); }, [=] { return solution.mass; });
}

}  // namespace bettong::problems
