"""Hydro on one core against other codes: a blast wave with PPM, HLLC and RK2 in a periodic box.

Give each peer's binary, built with its blast problem, three ghost cells and its best flags.
"""

import argparse
import os
import re
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from measure import cube, medians, rate, run, show


def mesh_input(cells: int, block: int) -> str:
    mesh = "".join(
        f"nx{n}={cells}\nx{n}min=-0.5\nx{n}max=0.5\nix{n}_bc=periodic\nox{n}_bc=periodic\n" for n in (1, 2, 3)
    )
    return f"<meshblock>\nnx1={block}\nnx2={block}\nnx3={block}\n<mesh>\n{mesh}"


def athena_input(steps: int) -> str:
    """3f is the faster of its two PPM variants."""
    return (
        f"<job>\nproblem_id=blast\n<time>\ncfl_number=0.3\nnlim={steps}\ntlim=1\nintegrator=rk2\nxorder=3f\n"
        "<hydro>\ngamma=1.666666666667\n<problem>\npamb=0.1\nprat=100\nradius=0.1\n"
    )


def athenak_input(steps: int) -> str:
    return (
        f"nghost=3\n<job>\nbasename=blast\n<time>\nevolution=dynamic\ncfl_number=0.3\nnlim={steps}\ntlim=1\nintegrator=rk2\n"
        "<hydro>\neos=ideal\nreconstruct=ppm4\nrsolver=hllc\ngamma=1.666666666667\n"
        "<problem>\npn_amb=0.1\nprat=100\ninner_radius=0.1\nouter_radius=0.1\n"
    )


def peer_rate(binary: Path, text: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "input").write_text(text)
        environment = {**os.environ, "OMP_NUM_THREADS": "1"}
        output = subprocess.run(
            [binary.resolve(), "-i", "input"], cwd=folder, env=environment, check=True, capture_output=True, text=True
        ).stdout
    found = re.search(r"zone-cycles/cpu_second\s*=\s*(\S+)", output)
    if not found:
        raise SystemExit(f"{binary} printed no rate:\n{output[-1000:]}")
    return 1e-6 * float(found[1])


def our_rate(cells: int, block: int, steps: int) -> float:
    changes = [f"mesh.block={block}", f"time.max_steps={steps}", f"initial.radius_cells={cells / 10}"]
    return rate(run("benchmarks/hydro.toml", cube(cells), *changes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--athena", type=Path, help="Athena++, configured with --prob blast --flux hllc --nghost 3")
    parser.add_argument("--athenak", type=Path, help="AthenaK")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    peers = {"Athena++": (arguments.athena, athena_input), "AthenaK": (arguments.athenak, athenak_input)}
    if not arguments.athena and not arguments.athenak:
        parser.error("give at least one peer")

    for cells, block, steps, target in ((64, 32, 10, 4), (128, 32, 3, 4), (64, 16, 10, 3)):
        trials: dict[str, Callable[[], float]] = {"Bettong": partial(our_rate, cells, block, steps)}
        for name, (binary, rest) in peers.items():
            if binary:
                trials[name] = partial(peer_rate, binary, mesh_input(cells, block) + rest(steps))
        rates = medians(arguments.repeats, trials)
        for name, value in rates.items():
            show(f"{cells}^3 in {block}^3 blocks, {name}: million cell updates per second", value)
        show(
            f"{cells}^3 in {block}^3 blocks: Bettong over the fastest peer",
            rates.pop("Bettong") / max(rates.values()),
            f"at least {target}",
        )


if __name__ == "__main__":
    main()
