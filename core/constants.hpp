// Physical constants and astronomical units, in cgs.
#pragma once

namespace bettong::constants {

constexpr double pi = 3.141592653589793;
constexpr double G = 6.67430e-8;
constexpr double k_B = 1.380649e-16;
constexpr double m_p = 1.67262192e-24;
constexpr double m_H = 1.6735e-24;
constexpr double mass_per_H = 1.4 * m_H;  // gas mass per hydrogen nucleus
constexpr double c = 2.99792458e10;
constexpr double eV = 1.602176634e-12;
constexpr double Lsun = 3.828e33;
constexpr double Rsun = 6.957e10;
constexpr double Msun = 1.98841e33;
constexpr double pc = 3.08567758e18;
constexpr double yr = 3.15576e7;
constexpr double km = 1e5;

}  // namespace bettong::constants
