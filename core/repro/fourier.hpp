// A fast Fourier transform of any length. It is the project's own because its bits must be the same on every machine.
#pragma once

#include <algorithm>
#include <vector>

#include "core/constants.hpp"
#include "core/repro/portable_trig.hpp"

namespace bettong::repro {

struct Complex {
  double re = 0, im = 0;

  friend Complex operator+(const Complex& a, const Complex& b) { return {a.re + b.re, a.im + b.im}; }
  friend Complex operator*(double s, const Complex& a) { return {s * a.re, s * a.im}; }
  // Where it sees this pattern, g++ 12 fuses it in spite of -ffp-contract=off.
  friend Complex operator*(const Complex& a, const Complex& b) {
    const volatile double both_real = a.re * b.re, both_imaginary = a.im * b.im;
    return {both_real - both_imaginary, a.re * b.im + a.im * b.re};
  }
};

class Fourier {
 public:
  explicit Fourier(int length) : length_(length), roots_(length), result_(length), terms_(length) {
    for (int n = 0; n < length; ++n) {
      const double angle = 2 * constants::pi * n / length;
      roots_[n] = {repro::cos(angle), -repro::sin(angle)};
    }
  }

  int length() const { return length_; }

  // 4 sin^2(pi k / n): minus the second difference of mode k.
  double curvature(int mode) const {
    return 4 * square(repro::sin(constants::pi * std::min(mode, length_ - mode) / length_));
  }

  // Replaces values[n * stride] by their sums with exp(-2 pi i k n / length). Twice, it reverses their order and
  // multiplies them by the length.
  void transform(Complex* values, std::ptrdiff_t stride) {
    split(result_.data(), values, stride, length_);
    for (int n = 0; n < length_; ++n) values[n * stride] = result_[n];
  }

 private:
  // Cooley and Tukey's, by the least prime factor.
  void split(Complex* to, const Complex* from, std::ptrdiff_t stride, int count) {
    int factor = 2;
    while (count % factor != 0) ++factor;
    const int part = count / factor, turn = length_ / count;
    for (int p = 0; p < factor; ++p)
      if (part == 1)
        to[p] = from[p * stride];
      else
        split(to + p * part, from + p * stride, stride * factor, part);
    for (int k = 0; k < part; ++k) {
      if (factor == 2) {
        const Complex odd = roots_[k * turn] * to[k + part];
        to[k + part] = to[k] + -1 * odd;
        to[k] = to[k] + odd;
        continue;
      }
      for (int p = 0; p < factor; ++p) terms_[p] = to[k + p * part];
      for (std::int64_t mode = k; mode < count; mode += part) {
        to[mode] = terms_[0];
        for (int p = 1; p < factor; ++p) to[mode] = to[mode] + roots_[p * mode % count * turn] * terms_[p];
      }
    }
  }

  int length_;
  std::vector<Complex> roots_, result_, terms_;
};

}  // namespace bettong::repro
