"""Hydro on one core against other codes: a blast wave with PPM, HLLC and RK2, and a magnetised one with HLLD.

Give each peer's binary, built with its blast problem and its best flags. An option may be repeated, to compare builds.
"""

import argparse
import os
import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import cube, medians, rate, run, show


def athena_mesh(cells: int, block: int) -> str:
    mesh = "".join(
        f"nx{n}={cells}\nx{n}min=-0.5\nx{n}max=0.5\nix{n}_bc=periodic\nox{n}_bc=periodic\n" for n in (1, 2, 3)
    )
    return f"<meshblock>\nnx1={block}\nnx2={block}\nnx3={block}\n<mesh>\n{mesh}"


def athena_input(cells: int, block: int, steps: int) -> str:
    """3f is the faster of its two PPM variants."""
    return athena_mesh(cells, block) + (
        f"<job>\nproblem_id=blast\n<time>\ncfl_number=0.3\nnlim={steps}\ntlim=1\nintegrator=rk2\nxorder=3f\n"
        "<hydro>\ngamma=1.666666666667\n<problem>\npamb=0.1\nprat=100\nradius=0.1\n"
    )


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


@dataclass
class Peer:
    name: str
    build: str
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
    "athena": Peer("Athena++", "configured with --prob blast --flux hllc --nghost 3", athena_input),
    "athena_mhd": Peer("Athena++", "configured with -b --prob blast --flux hlld --nghost 3", athena_magnetised_input),
    "athenak": Peer("AthenaK", "with its blast problem", athenak_input),
    "quokka": Peer("Quokka", "its test_hydro3d_blast", quokka_input, ("input",), r"([\d.e+-]+) Mupdates/s", 1),
}


FIELD = ("gas.magnetic=true", "initial.magnetic_field=[2.5066282746,2.5066282746,0]")  # b = 1

# Cells, block, steps and the target.
HYDRO_ROWS = ((64, 32, 20, 4), (128, 32, 10, 4), (64, 16, 20, 3), (128, 16, 10, 3))
MAGNETISED_ROWS = ((64, 32, 20, 3), (64, 16, 20, 3))


def our_rate(cells: int, block: int, steps: int, *more: str) -> float:
    changes = [f"mesh.block={block}", f"time.max_steps={steps}", f"initial.radius_cells={cells / 10}"]
    return rate(run("benchmarks/hydro.toml", cube(cells), *changes, *more))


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

    magnetised = [build for build in builds if build[0] is PEERS["athena_mhd"]]
    if len(magnetised) < len(builds):
        compare([build for build in builds if build not in magnetised], HYDRO_ROWS, arguments.repeats)
    if magnetised:
        print("With a field:")
        compare(magnetised, MAGNETISED_ROWS, arguments.repeats, *FIELD)


def compare(builds: list[tuple[Peer, Path]], rows: Sequence[tuple[int, ...]], repeats: int, *more: str) -> None:
    # Bettong first touches its work arrays inside its first step, and the peers before they start their clocks.
    for cells, block, steps, target in rows:
        trials: dict[str, Callable[[], float]] = {"Bettong": partial(our_rate, cells, block, steps, *more)}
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
