"""Error against CPU time on one core, for Bettong and Athena++ from the same cells."""

import math
import tomllib

import numpy as np

from .. import athena
from ..lab import Lab, Run
from ..outcome import Curve, Figure, Outcome, Plot, Table
from ..snapshot import Array
from .accuracy import PROBLEMS, RK3

OURS = {"Bettong": {}, "Bettong, rk3": RK3}
THEIRS = {
    "Athena++, VL2 and PLM": "integrator=vl2\nxorder=2",
    "Athena++, VL2 and PPM": "integrator=vl2\nxorder=3f",
    "Athena++, RK3 and PPM": "integrator=rk3\nxorder=3",
}


def _in_athena(lab: Lab, peer: athena.Athena, run: Run, scheme: str) -> tuple[Array, float]:
    """The density at the end of the same run, and the seconds."""
    start = run.snapshot(0)
    case = tomllib.loads((start.path / "case.toml").read_text())
    cells = np.array([start.root(name) for name in ("density", "xmom", "ymom", "zmom", "eden")])
    walls = "reflecting" in case["mesh"]["boundary"]
    gas, seconds = peer.evolve(
        lab.work / "athena", cells, start.upper[0], walls, case["gas"]["gamma"], run.summary["time"], scheme
    )
    return gas[0].T, seconds


def race(lab: Lab, cells: list[int], compared: int) -> Outcome:
    peer = athena.choose(lab.athena_builds(), needs_field=False)
    table = Table("L1 error of the density, and seconds on one core.", ["", "", "cells", "error", "seconds"], [])
    values, panels = {}, []
    for name, problem in PROBLEMS.items():
        points: dict[str, list[tuple[float, float]]] = {label: [] for label in OURS | THEIRS}
        for n in cells:
            for label, keys in OURS.items():
                run = problem.run(lab.on_one_core(), n, keys)
                seconds = run.summary["cell_updates"] / run.summary["cell_updates_per_second"]
                points[label].append((seconds, problem.error(lab, run.snapshot().grid("density"))))
            for label, scheme in THEIRS.items():
                density, seconds = _in_athena(lab, peer, run, scheme)
                points[label].append((seconds, problem.error(lab, density)))
            table.rows += [[problem.title, label, n, *own[-1][::-1]] for label, own in points.items()]
        errors = {label: own[cells.index(compared)][1] for label, own in points.items()}
        values[f"{name}_default"] = errors["Bettong"] / errors[next(iter(THEIRS))]
        finished = [errors[label] for label in THEIRS if math.isfinite(errors[label])]
        values[f"{name}_best"] = min(errors[label] for label in OURS) / min(finished, default=math.nan)
        curves = [
            Curve(label, [cost for cost, _ in own], [error for _, error in own], "o-" if label in OURS else "s--")
            for label, own in points.items()
        ]
        panels.append(Plot("CPU time [s]", "L1 error of the density", curves, "xy", problem.title, has_own_ticks=False))
    caption = f"On {', '.join(f'{n}³' for n in cells)} cells. A run that did not finish has no point."
    if peer.is_magnetic:
        caption += " This Athena++ carries a field of zero, which slows it: add a build without -b to --athena."
    return Outcome(values, [Figure("race", caption, panels, 3)], [table])
