// Shock tube 2a of Ryu & Jones (1995), with gamma = 5/3. It has all seven waves, and each is a jump.
#pragma once

#include "core/vec3.hpp"

namespace bettong::analytic {

// The tube is along x. The field is b = B / sqrt(4 pi).
struct MagnetisedFlow {
  double density;
  Real3 velocity, field;
  double pressure;
};

// At x / t.
inline MagnetisedFlow ryu_jones(double speed) {
  constexpr double normal = 0.5641896, waves[] = {-0.95784, 0.14373, 0.25969, 0.57538, 0.90212, 1.02745, 2.26379};
  constexpr MagnetisedFlow states[] = {
      {1.08, {1.2, 0.01, 0.5}, {normal, 1.015541, 0.564190}, 0.95},
      {1.490337, {0.605878, 0.112351, 0.556862}, {normal, 1.438316, 0.799064}, 1.655770},
      {1.490337, {0.605878, 0.221567, 0.301250}, {normal, 1.571646, 0.487015}, 1.655770},
      {1.634300, {0.575383, 0.047601, 0.247342}, {normal, 1.412559, 0.437718}, 1.931672},
      {1.473453, {0.575383, 0.047601, 0.247342}, {normal, 1.412559, 0.437718}, 1.931672},
      {1.308951, {0.534320, -0.184107, 0.175541}, {normal, 1.610281, 0.498987}, 1.584366},
      {1.308951, {0.534320, -0.094572, -0.047286}, {normal, 1.507844, 0.753922}, 1.584366},
      {1, {0, 0, 0}, {normal, 1.128379, 0.564190}, 1}};
  int passed = 0;
  for (const double wave : waves) passed += speed > wave ? 1 : 0;
  return states[passed];
}

}  // namespace bettong::analytic
