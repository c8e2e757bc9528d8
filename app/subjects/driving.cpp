// A random force keeps the gas turbulent.
#include <fmt/format.h>

#include <algorithm>

#include "app/subjects/subject.hpp"
#include "physics/driving/controller.hpp"
#include "physics/driving/kick.hpp"
#include "physics/driving/pattern.hpp"

namespace bettong::app {
namespace {

namespace d = io::dimension;
using io::any_value, io::not_negative, io::positive;

Warnings warnings_of_keys(const Settings& settings) {
  Warnings found;
  if (settings.driving.mach >= 1 && !settings.gas.is_isothermal() && settings.cooling.model == CoolingModel::none)
    found.push_back({"driving_heats",
                     "gas that does not cool heats up without bound at a supersonic driving.mach. Give "
                     "gas.sound_speed, a cooling model, or driving.speed in its place."});
  const Int3 cells = settings.mesh.geometry.cells;
  if (const int shortest = std::min({cells.x, cells.y, cells.z});
      settings.driving.acts() && 2 * settings.driving.most_wavenumber > shortest)
    found.push_back(
        {"driving_aliased",
         fmt::format("driving.most_wavenumber = {} is above the mesh's highest wave number, {}, so the force "
                     "drives other waves than the case asks. Lower it, or raise mesh.cells.",
                     settings.driving.most_wavenumber, shortest / 2)});
  return found;
}

// A kick is at most 3% of the speed, so the start takes some steps.
Warnings warnings_of_speed(double share_reached, double phase, std::int64_t step) {
  if (phase < 3 || step < 300 || share_reached > 0.9) return {};
  return {{"driving",
           "the driven gas is over 10% slower than the case asks, because the mesh damps the driven waves or sound "
           "waves ring. Use finer cells, lower wave numbers or a longer driving.time."}};
}

}  // namespace

void read_driving(const io::Section& in, Settings& settings) {
  DrivingSettings& driving = settings.driving;
  driving.mach = in.optional_number("mach", d::none, {1e-6, 1e3},
                                    "Drives turbulence to this dispersion of the velocity, in 3D and weighted by mass, "
                                    "over the speed of sound.")
                     .value_or(0);
  driving.speed =
      in.optional_number("speed", d::velocity, positive, "In place of mach: that dispersion itself.").value_or(0);
  if (!driving.acts() && !in.is_blank()) return;
  in.check(driving.mach == 0 || driving.speed == 0, "speed", "give only one of driving.mach and driving.speed.");
  in.check(!settings.gas.is_frozen, "mach", "frozen gas cannot be driven. Remove gas.frozen.");
  driving.least_wavenumber = in.number("least_wavenumber", d::none, driving.least_wavenumber, not_negative,
                                       "In waves across the shortest side. The power is a parabola that starts here.");
  driving.most_wavenumber =
      in.number("most_wavenumber", d::none, driving.most_wavenumber, {0, 16, true}, "And ends here.");
  driving.solenoidal_share = in.number("solenoidal_share", d::none, driving.solenoidal_share, {0, 1},
                                       "Of the force's power; the rest is compressive.");
  driving.time = in.optional_number("time", d::time, positive,
                                    "The force's correlation time. By default the peak's wavelength over the "
                                    "dispersion, or less for compressive forces.")
                     .value_or(0);
  driving.until =
      in.optional_number("until", d::time, any_value, "When the driving ends. By default never.").value_or(never);
  in.check(in.is_blank() || physics::driving_candidates(settings) < 2e7, "most_wavenumber",
           "in so flat or long a box, the band holds over 2e7 modes, which need more memory and time than a run has. "
           "Lower it, or lengthen the shortest side.");
  in.check(in.is_blank() ||
               (driving.least_wavenumber < driving.most_wavenumber && !physics::driving_wave_numbers(settings).empty()),
           "most_wavenumber", "no mode lies strictly between the two wave numbers. Widen the band.");
}

void declare_driving(const Settings& settings, SubjectBuilder& own) {
  own.value("driving_phase");  // correlation times
  if (!settings.driving.acts()) return;
  own.work_values(3);  // the pattern
  own.subject.warnings = warnings_of_keys(settings);
  own.subject.breaks = no_limit;
  own.subject.is_due = [](const Step& step) { return step.time < step.settings.driving.until; };
  own.subject.act = [kick = own.kernel<physics::DrivingKick>("driving")](const Step& step) {
    double& phase = step.values.at("driving_phase");
    const auto update = static_cast<std::int64_t>(physics::updates_per_correlation * phase);
    Tallies sums;
    run_unaudited(step.engine, physics::DrivingSurvey{update, &sums});
    const physics::DrivingChoice choice =
        physics::choose_driving(sum_over_ranks(sums, step.engine.ranks()), step.settings, step.dt);
    if (choice.gain > 0) kick(step, {{}, update, choice.mean, choice.gain});
    phase = minimum(phase + choice.phases, 1e17);
    step.warn(warnings_of_speed(choice.reached, phase, step.number));
  };
}

}  // namespace bettong::app
