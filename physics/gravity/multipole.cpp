#include "physics/gravity/multipole.hpp"

namespace bettong::physics {
namespace {

// Visits the powers (a, b, c) up to an order, in the order of the terms.
template <class Visit>
void for_each_term(int order, Visit visit) {
  for_each_cell({{}, all_axes(order + 1)}, [&](const Int3& p) {
    if (p.x + p.y + p.z <= order) visit(p);
  });
}

template <class Visit>
void for_each_term_of_degree(int degree, Visit visit) {
  for (int c = 0; c <= degree; ++c)
    for (int b = 0; b + c <= degree; ++b) visit(Int3{degree - b - c, b, c});
}

double factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }

double multinomial(const Int3& p) {
  return factorial(p.x + p.y + p.z) / (factorial(p.x) * factorial(p.y) * factorial(p.z));
}

// The coefficient of cos^(l - 2k) in the Legendre polynomial P_l.
double legendre_coefficient(int l, int k) {
  return (k % 2 == 0 ? 1 : -1) * factorial(2 * l - 2 * k) /
         (power_of_two(l) * factorial(k) * factorial(l - k) * factorial(l - 2 * k));
}

class Terms {
 public:
  double& operator[](const Int3& powers) { return values_[box_.offset(powers)]; }

 private:
  Box box_{{}, all_axes(max_multipole_order + 1)};
  std::vector<double> values_ = std::vector<double>(box_.count());
};

// Multiplies out (x - centre)^a one factor at a time.
void shift_moments(Terms& moments, int order, const Real3& centre) {
  for (int axis = 0; axis < 3; ++axis)
    for (int factor = 1; factor <= order; ++factor) {
      Terms before = moments;
      for_each_term(order, [&](const Int3& p) {
        if (p[axis] >= factor) moments[p] -= centre[axis] * before[p - along(axis, 1)];
      });
    }
}

}  // namespace

Multipoles::Multipoles(const std::vector<double>& moments, int order, const Geometry& geometry) : order_(order) {
  Terms m, q;
  std::size_t term = 0;
  for_each_term(order, [&](const Int3& p) { m[p] = moments[term++]; });
  if (m[{}] > 0) centre_ = Real3{m[along(0, 1)], m[along(1, 1)], m[along(2, 1)]} / m[{}];
  shift_moments(m, order, centre_);

  // P_l brings (x' . u)^(l - 2k) r'^2k u^2k; each factor is multiplied out.
  for (int l = 0; l <= order; ++l)
    for (int k = 0; 2 * k <= l; ++k)
      for_each_term_of_degree(l - 2 * k, [&](const Int3& p) {
        double moment = 0;
        for_each_term_of_degree(k, [&](const Int3& s) { moment += multinomial(s) * m[p + 2 * s]; });
        const double weight = legendre_coefficient(l, k) * multinomial(p) * moment;
        for_each_term_of_degree(k, [&](const Int3& s) { q[p + 2 * s] += multinomial(s) * weight; });
      });
  term = 0;
  for_each_term(order, [&](const Int3& p) { coefficients_[term++] = -constants::G / domain_width(geometry) * q[p]; });
}

}  // namespace bettong::physics
