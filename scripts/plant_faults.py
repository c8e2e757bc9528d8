#!/usr/bin/env python3
"""Plants faults, one at a time, in a copy of the checkout, and shows that a test catches each.

Run scripts/test first: the copy builds against the same Kokkos. Arguments choose faults by a word of their names.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Fault(NamedTuple):
    name: str
    file: str
    correct: str
    wrong: str
    catcher: str  # an experiment of `bettong verify quick`, or program:filter of a GoogleTest program


FAULTS = [
    Fault("a dropped corner ghost", "gpu/particles/window_plan.cpp", "claims.push_back(request.claim);", "if (request.step != 0) claims.push_back(request.claim);", "bitwise_supernovae"),
    Fault("an unsorted halo", "gpu/particles/window_plan.cpp", "by_position && position(a)", "by_position && a.leaf < 0 && position(a)", "test_engines:*RoundedModeKeeps*"),
    Fault("fused multiply-add in the vector kernels", "gpu/cooling/vector_cooling.cpp", '#include <algorithm>', '#pragma GCC optimize("fp-contract=fast")\n#include <algorithm>', "test_engines:CoolingOnAnyRanks*"),
    Fault("a skipped step 4", "physics/stars/supernova.hpp", "star.mass -= ejecta_mass(star, settings_, ejecta_table_);", "", "test_engines:*DeliversItsMass*"),
    Fault("a wrong exponent", "physics/stars/supernova.hpp", "repro::pow(n_H, -0.17)", "repro::pow(n_H, -0.27)", "test_engines:*GivesEachRegime*"),
    Fault("a rank-seeded random stream", "app/run/simulation.cpp", "draw_stars(cradles, settings(), progress.step,", "draw_stars(cradles, settings(), progress.step + engine_->ranks().rank(),", "bitwise_galaxy"),
    Fault("a dropped spill", "gpu/particles/windows.cpp", "totals[spill.sum].add(spill.value);", "totals[spill.sum].add(0);", "test_engines:*SpillsSurvive*"),
    Fault("no flux correction", "gpu/mesh/halo_plan.cpp", "if (!across.empty() || recorded.is_diode) corr", "if (recorded.is_diode) corr", "test_engines:HydroOnAnyRanks*"),
    Fault("a restart that forgets the time step", "app/run/checkpoint.cpp", 'progress.dt = manifest.at("dt");', 'progress.dt = 0.5 * manifest.at("dt").get<double>();', "bitwise_supernovae"),
    Fault("a full first kick", "app/run/simulation.cpp", "open_work();\n      engine_->kick(0.5 * dt)", "open_work();\n      engine_->kick(0.55 * dt)", "jeans"),
    Fault("a wrong slope of the IMF", "physics/stars/population.cpp", "random.power_law(Imf::slope,", "random.power_law(-2.2,", "test_engines:Population*"),
    Fault("a tie rounded away from even", "reference_cpu/exact_sum.cpp", "bit_test(kept, 0)", "!bit_test(kept, 0)", "test_engines:*TiesRound*"),
    Fault("a coarse edge that keeps its own electric field", "gpu/magnetic/induction.cpp", "mesh_.run(fine_to_coarse_, {values_.data()}, values_.data());", "", "test_random_cases:*Conservation*"),
    Fault("no upwinding on edges", "physics/magnetic/induction.hpp", "(512 * slowness)", "(-512 * slowness)", "field_loop"),
    Fault("a wrong Alfven state in HLLD", "physics/magnetic/riemann.hpp", "both = sign * (root_l * root_r)", "both = -sign * (root_l * root_r)", "circular_wave"),
    Fault("shocks that keep the sharp flux", "gpu/gas/vector_marks.cpp", "physics::mark_of<Pack>(sample, gas_).store", "minimum(physics::mark_of<Pack>(sample, gas_), Pack(0)).store", "plane_shock"),
    Fault("cold flow that trusts its total energy", "gpu/gas/vector_marks.cpp", "physics::mark_of<Pack>(sample, gas_).store", "maximum(physics::mark_of<Pack>(sample, gas_), Pack(0)).store", "cold_flow"),
    Fault("work in the old potential alone", "gpu/gravity/work.cpp", "if (solver != nullptr) solver->add_half_of_potential(potential, potential);", "", "polytrope"),
    Fault("no dipole layer at level edges", "physics/gravity/level_edge.hpp", "fine_dipole = 0.4, coarse_dipole = 0.0275", "fine_dipole = 0, coarse_dipole = 0", "self_force"),
    Fault("a weak pull on the open faces", "physics/gravity/isolated_faces.cpp", "*= -constants::G * geometry.dx", "*= -0.98 * constants::G * geometry.dx", "test_engines:*InAnIsolatedBox*"),
    Fault("a tall box that ignores where its mass lies", "physics/gravity/tall_faces.cpp", "odd = scale * moments[1 + axis_]", "odd = 0 * moments[1 + axis_]", "slab"),
    Fault("a wrong weight in the sinks' substeps", "physics/sinks/substeps.cpp", "{-1.0 / 360, 16.0 / 45,", "{1.0 / 360, 16.0 / 45 - 2.0 / 360,", "eccentric"),
    Fault("a merger that loses momentum", "physics/sinks/merging.cpp", "return p.mass * p.velocity; })", "return 0.999 * p.mass * p.velocity; })", "bitwise_cluster"),
    Fault("driving that overshoots", "app/run/driving.cpp", "(1.025 - reached)", "(1.25 - reached)", "driving"),
    Fault("accelerations kept after a drift", "gpu/particles/particles.cpp", "  forget_accelerations();", "", "test_engines:*ForgetWhatAnyOperationChanges"),
    Fault("a floor skipped after stars form", "gpu/stars/formation.cpp", "state.grid->is_above_floor = false;", "", "test_engines:*ForgetWhatAnyOperationChanges"),
    Fault("a block swept before its halo arrives", "gpu/mesh/halo_plan.cpp", "(finer < 0 || !partition.is_mine(from))", "finer < 0", "bitwise_supernovae"),
    Fault("cells that share another's cooling", "gpu/cooling/vector_cooling.cpp", "stiff_.push_back(gas);", "if (stiff_.size() < 1000) stiff_.push_back(gas);", "test_engines:*CoolFromATable*"),
    Fault("the wrong row's flow along x", "gpu/gas/vector_sweep.cpp", "fluxes[N * apart].lane(i)", "fluxes[N * apart].lane(N > 8 ? 0 : i)", "test_engines:*EveryBlockSize*"),
    Fault("no damping of fast flow", "physics/gas/face_states.hpp", "(1.5 * courant) *", "(0 * courant) *", "fast_flow"),
    Fault("scalars that may leave their range", "physics/gas/fallback.hpp", "return worst > 0;", "return worst < 0;", "test_random_cases:*Conservation*"),
    Fault("an error of the energy that stays behind", "physics/gas/face_flux.hpp", "return mass_flux * select(", "return 0 * mass_flux * select(", "kept_energy"),
    Fault("a patch's edge that takes the field from downwind", "physics/magnetic/induction.hpp", "const double rise = (0.5 *", "const double rise = (0 *", "field_at_patch"),
]  # fmt: skip


def first_failure(copy: Path, catcher: str) -> str:
    program, _, pattern = catcher.rpartition(":")
    subprocess.run(
        ["cmake", "--build", "build", "--target", program or "bettong"], cwd=copy, check=True, stdout=subprocess.DEVNULL
    )
    command = (
        [f"build/bin/{program}", f"--gtest_filter={pattern}"]
        if program
        else ["build/bin/bettong", "verify", "--only", pattern]
    )
    output = subprocess.run(command, cwd=copy, check=False, capture_output=True, text=True).stdout
    # A changed golden digest would catch anything, so it does not count.
    failures = [line for line in output.splitlines() if re.match(r"\[  FAILED  \]|  fail  ", line)]
    return next((line.strip() for line in failures if "golden" not in line), "")


def main() -> int:
    kokkos = re.search(r"Kokkos_DIR:\w+=(.*)", (ROOT / "build/CMakeCache.txt").read_text())
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "bettong"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("build", "build-*", "output", ".*"))
        os.environ |= {"CCACHE_BASEDIR": str(copy), "CCACHE_NOHASHDIR": "1", "OMP_NUM_THREADS": "1"}
        subprocess.run(
            ["cmake", "--preset", "test", f"-DKokkos_DIR={kokkos[1] if kokkos else ''}"],
            cwd=copy,
            check=True,
            stdout=subprocess.DEVNULL,
        )
        for fault in FAULTS:
            if sys.argv[1:] and not any(word in fault.name for word in sys.argv[1:]):
                continue
            path = copy / fault.file
            original = path.read_text()
            if original.count(fault.correct) != 1:
                sys.exit(f"{fault.file} has changed: update the fault '{fault.name}'")
            path.write_text(original.replace(fault.correct, fault.wrong))
            caught = first_failure(copy, fault.catcher)
            path.write_text(original)
            missed += not caught
            print(f"{'caught' if caught else 'MISSED'}  {fault.name}  ({fault.catcher})\n        {caught}", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
