// Compares what the fast engine gave in a sample's tile with what the reference engine finds.
#pragma once

#include "app/audit/sample.hpp"
#include "reference_cpu/state.hpp"

namespace bettong::app::audit {

class Comparison {
 public:
  Comparison(const Sample& sample, const Settings& settings);

  void cells(Held what, const reference::Field& expected);

  // By id. Those of `expected` that lie outside the tile count only if `anywhere`.
  void particles(std::vector<Particle> expected, bool anywhere);
  void cradles(const std::vector<Cradle>& expected);
  void flags(const LeafFlags& expected);
  void poisson(const reference::Field& residuals, const reference::Field& on_walls);
  void speeds(const reference::Field& rates);
  void step_limit(double of_tile);
  void sums(const reference::SumCheck& check);

  const Verdict& verdict() const { return verdict_; }

 private:
  void note(const std::string& what, double found, double expected, int rank = -1);
  std::string place(const Int3& cell) const;

  const Sample& sample_;
  const Settings& settings_;
  Verdict verdict_;
};

}  // namespace bettong::app::audit
