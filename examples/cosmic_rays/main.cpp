// Bettong with one more subject, set in [cosmic_rays]: a field, a column, a table, an entry and a limit on the step.
#include "app/commands.hpp"
#include "app/extensions.hpp"
#include "cosmic_rays.hpp"

using namespace bettong;
namespace unit = io::dimension;

static void declare(const io::Section& in, const Settings& settings, app::SubjectBuilder& own) {
  const double diffusivity = in.number("diffusivity", unit::none, 0, io::not_negative, "In cm^2/s; 0 is off.");
  if (diffusivity == 0 && !in.is_blank()) return;
  const double loss_time = in.number("loss_time", unit::time, 1e13, io::positive, "In which the rays become heat.");
  in.check(!settings.gas.is_isothermal(), "diffusivity", "the rays heat the gas. Remove gas.sound_speed.");

  const int rays = own.field({"cosmic_rays", "erg/cm^3"});
  const int emitted = own.column({"emitted", "erg", Merges::sum});
  const Entry heating = own.entry("cosmic_ray_heating");
  const Table luminosity = own.table(in, "luminosities", {{"mass"}, unit::mass}, {{"luminosity"}, unit::power},
                                     {{2e34, 1e33}, {2e35, 1e36}}, "A table of mass and luminosity.");

  const auto emit = own.kernel<Emit>("emission");
  const auto diffuse = own.kernel<Diffuse>("diffusion");
  const auto limit = own.kernel<DiffusionLimit>("diffusion_limit");
  own.subject.longest_step = [=](const app::Step& step) { return limit(step, {{}, diffusivity}); };
  own.subject.act = [=](const app::Step& step) {
    emit(step, {{}, rays, emitted, luminosity, step.dt});
    diffuse(step, {{}, rays, heating, diffusivity * step.dt, step.dt / (step.dt + loss_time)});
  };
}

int main(int argc, char** argv) {
  app::subject_registry().emplace_back("cosmic_rays", declare);
  return app::run_command_line(argc, argv);
}
