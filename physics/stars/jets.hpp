// Protostellar jets: a sink returns a share of what it accretes, in two cones about its spin.
#pragma once

#include "physics/stars/life.hpp"
#include "physics/stars/outflow.hpp"

namespace bettong::physics {

struct JetSource {
  static constexpr bool is_round = false;

  JetSettings settings;

  BETTONG_INLINE double radius() const { return settings.kernel_radius; }

  BETTONG_INLINE bool is_active(const Particle& p) const {
    return p.kind == Kind::sink && has_spin(p) && p.mass >= 0.01 * constants::Msun && p.columns[life_column] < 1;
  }

  BETTONG_INLINE Launch launch(const Particle& sink, const Kernel& /*kernel*/) const {
    return {settings.mass_share * sink.accretion_rate,
            settings.speed_share * square_root(constants::G * sink.mass / (10 * constants::Rsun))};
  }

  // The outer half of the kernel, within 30 degrees of the axis.
  struct Weights {
    Real3 axis;
    double radius;

    BETTONG_INLINE double operator()(const Real3& offset, double /*width*/) const {
      constexpr double cos_30 = 0.8660254037844386;
      const double r2 = dot(offset, offset), height = magnitude(dot(offset, axis));
      if (r2 >= square(radius) || r2 <= square(0.5 * radius) || square(height) <= 0.75 * r2) return 0;
      const double r = square_root(r2);
      return maximum((r - 0.5 * radius) * (radius - r), 0) * maximum(height / r - cos_30, 0);
    }
  };

  BETTONG_INLINE Weights weights(const Particle& sink) const {
    const Real3& spin = sink.spin;  // its square may overflow
    const Real3 scaled = spin / maximum(magnitude(spin.x), maximum(magnitude(spin.y), magnitude(spin.z)));
    return {scaled / square_root(dot(scaled, scaled)), radius()};
  }
};

using Jets = Outflow<JetSource>;

struct JetLimit : StepLimit {
  JetSource source;
  double cfl = 0;

  BETTONG_INLINE double of_particle(const Particle& p, const ConstSite& host) const {
    return source.is_active(p) ? cfl * host.dx / source.launch(p, *this).speed : never;
  }
};

}  // namespace bettong::physics
