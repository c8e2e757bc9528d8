#include "problems/problem.hpp"

namespace bettong::problems {

ProblemList& registry() {
  static ProblemList list = {{"uniform", uniform}, {"sod", sod},     {"sedov", sedov},
                             {"wave", wave},       {"jeans", jeans}, {"polytrope", polytrope}};
  return list;
}

}  // namespace bettong::problems
