"""Whole steps on one core against other codes, with PPM and RK2: a blast, a Jeans wave, and a magnetised blast.

Give each peer's binary, built with its problem and its best flags. An option may be repeated, to compare builds.
"""

import argparse
import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import cube, medians, rate, run, show


def athena_mesh(cells: int, block: int) -> str:
    mesh = "".join(
        f"nx{n}={cells}\nx{n}min=-0.5\nx{n}max=0.5\nix{n}_bc=periodic\nox{n}_bc=periodic\n" for n in (1, 2, 3)
    )
    return f"<meshblock>\nnx1={block}\nnx2={block}\nnx3={block}\n<mesh>\n{mesh}"


def athena_scheme(steps: int) -> str:
    """3f is the faster of its two PPM variants."""
    return (
        f"<job>\nproblem_id=run\n<time>\ncfl_number=0.3\nnlim={steps}\ntlim=1\nintegrator=rk2\nxorder=3f\n"
        "<hydro>\ngamma=1.666666666667\n"
    )


def athena_input(cells: int, block: int, steps: int) -> str:
    return athena_mesh(cells, block) + athena_scheme(steps) + "<problem>\npamb=0.1\nprat=100\nradius=0.1\n"


def athena_gravity_input(cells: int, block: int, steps: int, refinement: str = "") -> str:
    """Its cheapest setting: one full-multigrid sweep per stage, whatever the residual."""
    faces = "".join(f"{side}x{n}_bc=periodic\n" for side in "io" for n in (1, 2, 3))
    return (
        f"{athena_mesh(cells, block)}{refinement}{athena_scheme(steps)}<gravity>\nmgmode=FMG\nniteration=0\n{faces}"
        "<problem>\namp=0.1\nnjeans=0.5\nang_2=0\nang_3=0\n"
    )


def athena_levels_input(cells: int, block: int, steps: int) -> str:
    region = "".join(f"x{n}min=-0.124\nx{n}max=0.124\n" for n in (1, 2, 3))
    return athena_gravity_input(cells, block, steps, f"refinement=static\n<refinement1>\n{region}level=2\n")


def athena_magnetised_input(cells: int, block: int, steps: int) -> str:
    return athena_input(cells, block, steps) + "b0=1\nangle=45\n"


def athenak_input(cells: int, block: int, steps: int) -> str:
    return athena_mesh(cells, block) + (
        f"nghost=3\n<job>\nbasename=blast\n<time>\nevolution=dynamic\ncfl_number=0.3\nnlim={steps}\ntlim=1\nintegrator=rk2\n"
        "<hydro>\neos=ideal\nreconstruct=ppm4\nrsolver=hllc\ngamma=1.666666666667\n"
        "<problem>\npn_amb=0.1\nprat=100\ninner_radius=0.1\nouter_radius=0.1\n"
    )


def quokka_input(cells: int, block: int, steps: int) -> str:
    """Its blast fills an octant between walls."""
    return (
        "geometry.prob_lo = 0 0 0\ngeometry.prob_hi = 1 1 1\ngeometry.is_periodic = 0 0 0\namr.max_level = 0\n"
        f"amr.n_cell = {cells} {cells} {cells}\namr.max_grid_size = {block}\namr.blocking_factor = {block}\n"
        f"max_timesteps = {steps}\ndo_reflux = 0\ndo_subcycle = 0\nplotfile_interval = -1\ncheckpoint_interval = -1\n"
    )


@dataclass(frozen=True)
class Problem:
    title: str
    case: str
    rows: tuple[tuple[int, int, int, int], ...]  # cells, block, steps and the target
    changes: tuple[str, ...] = ()

    def rate(self, cells: int, block: int, steps: int) -> float:
        radius = [f"initial.radius_cells={cells / 10}"] if self.case == BLAST else []
        return rate(
            run(self.case, cube(cells), f"mesh.block={block}", f"time.max_steps={steps}", *radius, *self.changes)
        )


BLAST, JEANS = "benchmarks/hydro.toml", "benchmarks/jeans.toml"
FIELD = ("gas.magnetic=true", "initial.magnetic_field=[2.5066282746,2.5066282746,0]")  # b = 1
NESTED = ("mesh.refine=[{level=2,lower=[-0.125,-0.125,-0.125],upper=[0.125,0.125,0.125]}]",)

HYDRO = Problem("Hydro", BLAST, ((64, 32, 20, 4), (128, 32, 10, 4), (64, 16, 20, 3), (128, 16, 10, 3)))
GRAVITY = Problem("With self-gravity", JEANS, ((64, 32, 20, 3),))
LEVELS = Problem("With self-gravity on three levels", JEANS, ((64, 16, 10, 4),), NESTED)
MAGNETISED = Problem("With a field", BLAST, ((64, 32, 20, 3), (64, 16, 20, 3)), FIELD)


@dataclass
class Peer:
    name: str
    build: str
    problem: Problem
    input_text: Callable[[int, int, int], str]
    arguments: tuple[str, ...] = ("-i", "input")
    rate_pattern: str = r"zone-cycles/cpu_second\s*=\s*(\S+)"
    rate_unit: float = 1e-6  # million cell updates per second

    def rate(self, binary: Path, cells: int, block: int, steps: int) -> float:
        """The exit status is ignored, because Quokka's test fails unless it runs to its end."""
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "input").write_text(self.input_text(cells, block, steps))
            output = subprocess.run(
                [binary.resolve(), *self.arguments],
                cwd=folder,
                env={**os.environ, "OMP_NUM_THREADS": "1"},
                check=False,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            ).stdout
        found = re.search(self.rate_pattern, output)
        if not found:
            raise SystemExit(f"{binary} printed no rate:\n{output[-1000:]}")
        return self.rate_unit * float(found[1])


PEERS = {
    "athena": Peer("Athena++", "configured with --prob blast --flux hllc --nghost 3", HYDRO, athena_input),
    "athena_gravity": Peer(
        "Athena++", "configured with --prob jeans --grav mg --flux hllc --nghost 3", GRAVITY, athena_gravity_input
    ),
    "athena_levels": Peer(
        "Athena++", "configured with --prob jeans --grav mg --flux hllc --nghost 4", LEVELS, athena_levels_input
    ),
    "athena_mhd": Peer(
        "Athena++", "configured with -b --prob blast --flux hlld --nghost 3", MAGNETISED, athena_magnetised_input
    ),
    "athenak": Peer("AthenaK", "with its blast problem", HYDRO, athenak_input),
    "quokka": Peer("Quokka", "its test_hydro3d_blast", HYDRO, quokka_input, ("input",), r"([\d.e+-]+) Mupdates/s", 1),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option, peer in PEERS.items():
        parser.add_argument(
            f"--{option.replace('_', '-')}", type=Path, action="append", default=[], help=f"{peer.name}, {peer.build}"
        )
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    builds = [(peer, binary) for option, peer in PEERS.items() for binary in getattr(arguments, option)]
    if not builds:
        parser.error("give at least one peer")

    for problem in dict.fromkeys(peer.problem for peer, _ in builds):
        print(f"{problem.title}:")
        compare(problem, [build for build in builds if build[0].problem is problem], arguments.repeats)


def compare(problem: Problem, builds: list[tuple[Peer, Path]], repeats: int) -> None:
    # Bettong first touches its work arrays inside its first step, and the peers before they start their clocks.
    for cells, block, steps, target in problem.rows:
        trials: dict[str, Callable[[], float]] = {"Bettong": partial(problem.rate, cells, block, steps)}
        for peer, binary in builds:
            trials[f"{peer.name} ({binary})"] = partial(peer.rate, binary, cells, block, steps)
        rates = medians(repeats, trials)
        for name, value in rates.items():
            show(f"{cells}^3 in {block}^3 blocks, {name}", value, "million cell updates per second")
        show(
            f"{cells}^3 in {block}^3 blocks: Bettong over the fastest peer",
            rates.pop("Bettong") / max(rates.values()),
            f"at least {target}",
        )


if __name__ == "__main__":
    main()
