"""Magnetic fields at the faces, edges and corners of refined patches."""

import numpy as np

from ..lab import Lab, Run, Settings
from ..outcome import Outcome, Table
from .magnetic import BOX, gauss

# The blocks that are refined, of four that tile a plane.
SHAPES = {"slab": [(1, 0), (1, 1)], "quarter": [(1, 1)], "diagonal": [(0, 0), (1, 1)], "ell": [(0, 1), (1, 0), (1, 1)]}


def _strongest(run: Run, index: int) -> float:
    cells = run.snapshot(index).leaves
    return float(np.linalg.norm([cells[name] for name in ("bx", "by", "bz")], axis=0).max())


def loop(lab: Lab, flows: list[tuple[str, list[float]]], until: float) -> Outcome:
    """Each flow is a shape and a velocity. The loop is so weak that it is only carried."""
    keys: Settings = {"mesh.cells": [16, 16, 8], "mesh.lower": [0] * 3, "mesh.upper": [1, 1, 0.5], "time.stop": until}
    weak = {"initial.problem": "field_loop", "initial.pressure": 0.01, "initial.strength": 1e-5}
    table = Table("The strongest field over that at the start.", ["patch", "velocity", "with it", "all fine"], [])
    for shape, velocity in flows:
        blocks = [{"lower": [i / 2, j / 2, 0], "upper": [i / 2 + 0.5, j / 2 + 0.5, 0.5]} for i, j in SHAPES[shape]]
        meshes: list[Settings] = [{"mesh.refine": blocks}, {"mesh.cells": [32, 32, 8], "mesh.upper": [1, 1, 0.25]}]
        runs = [lab.run(BOX, {**keys, **weak, **mesh, "initial.velocity": velocity}) for mesh in meshes]
        table.rows.append([shape, str(velocity), *(_strongest(run, -1) / _strongest(run, 0) for run in runs)])
    # The loop's sharp rim overshoots by a tenth on any fine mesh.
    growth = max(float(row[2]) / max(float(row[3]), 1) for row in table.rows)
    return Outcome({"growth": growth}, tables=[table])


def alfven_wave(lab: Lab, patches: list[str]) -> Outcome:
    """A circular wave, which is exact at any amplitude, at beta = 0.01."""
    wave = {"initial.problem": "wave", "initial.mode": "circular", "initial.amplitude": 0.2, "mesh.lower": [0] * 3}
    along_x = {"mesh.cells": [32, 8, 8], "mesh.upper": [1, 0.25, 0.25], "initial.magnetic_field": gauss([1, 0, 0])}
    along_z = {"mesh.cells": [16, 16, 32], "mesh.upper": [0.5, 0.5, 1], "initial.magnetic_field": gauss([0, 0, 1])}
    along_z["initial.periods"] = [0, 0, 1]
    oblique = {"mesh.cells": [32, 32, 8], "mesh.upper": [1, 1, 0.25], "initial.periods": [1, 1, 0]}
    oblique["initial.magnetic_field"] = gauss([0.5**0.5, 0.5**0.5, 0])
    meshes = {
        "slab": (along_x, [0.25, 0, 0], [0.5, 0.25, 0.25], 2),
        "cube": (along_z, [0, 0, 0.25], [0.25, 0.25, 0.5], 1),
        "oblique": (oblique, [0.25, 0.25, 0], [0.5, 0.5, 0.25], 1),
    }
    table = Table("The range of the entropy over that at the start.", ["patch", "least", "most"], [])
    for name in patches:
        mesh, lower, upper, until = meshes[name]
        keys = {"mesh.refine": [{"lower": lower, "upper": upper}], "initial.sound_speed": 0.091287, "time.stop": until}
        run = lab.run(BOX, {**wave, **mesh, **keys})
        first, last = (
            cells["eint"] / cells["density"] ** (5 / 3) for cells in (run.snapshot(n).leaves for n in (0, -1))
        )
        table.rows.append([name, last.min() / first.mean(), last.max() / first.mean()])
    return Outcome({"entropy": max(abs(float(value) - 1) for row in table.rows for value in row[1:])}, tables=[table])
