// `bettong rounding-study`: how often the order of a cell's terms changes its rounded sum (He et al., appendix A).
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "app/commands.hpp"
#include "core/repro/random.hpp"
#include "core/repro/rounded_sum.hpp"
#include "reference_cpu/exact_sum.hpp"

namespace bettong::app {

int rounding_command(int cells) {
  fmt::print("terms,order_free,margin,changed_share,largest_relative_error\n");
  for (const int count : {3, 10, 100})
    for (const RoundingBound bound : {RoundingBound::running, RoundingBound::order_free}) {
      constexpr int margins = 29;
      std::array<double, margins> changed{}, error{};
      for (int cell = 0; cell < cells; ++cell) {
        repro::RandomStream random(1, repro::Purpose::initial_conditions, cell, count, {});
        std::vector<double> terms(count);
        reference::ExactSum sum;
        for (double& term : terms) sum.add(term = repro::exp(2 * repro::ln_10 * random.uniform()));
        const double exact = sum.rounded();
        double words[2][repro::exact_words] = {};
        for (double* order : words) {
          for (int n = count - 1; n > 0; --n) std::swap(terms[n], terms[static_cast<int>((n + 1) * random.uniform())]);
          for (const double term : terms) repro::add_with_bound(order, term, bound);
        }
        for (int margin = 0; margin < margins; ++margin) {
          const SumSettings settings{SumMode::rounded, margin, bound};
          const double rounded = repro::round_with_margin(words[0], settings);
          changed[margin] += rounded != repro::round_with_margin(words[1], settings) ? 1 : 0;
          error[margin] = maximum(error[margin], magnitude(rounded / exact - 1));
        }
      }
      for (int margin = 0; margin < margins; ++margin)
        fmt::print("{},{:d},{},{},{}\n", count, bound == RoundingBound::order_free, margin, changed[margin] / cells,
                   error[margin]);
    }
  return 0;
}

}  // namespace bettong::app
