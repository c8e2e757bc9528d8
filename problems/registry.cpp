#include "problems/problem.hpp"

namespace bettong::problems {

ProblemList& registry() {
  static ProblemList list = {{"uniform", uniform},
                             {"sod", sod},
                             {"sedov", sedov},
                             {"wave", wave},
                             {"jeans", jeans},
                             {"polytrope", polytrope},
                             {"shu", shu},
                             {"bondi", bondi},
                             {"bondi_hoyle", bondi_hoyle},
                             {"cloud", cloud},
                             {"galaxy", galaxy},
                             {"swarm", swarm},
                             {"noh", noh},
                             {"slab", slab},
                             {"evrard", evrard},
                             {"disc", disc},
                             {"snapshot", snapshot},
                             {"orszag_tang", orszag_tang},
                             {"field_loop", field_loop}};
  return list;
}

}  // namespace bettong::problems
