"""Gas dynamics against exact solutions."""

import math
from collections.abc import Sequence

import numpy as np

from ..lab import Lab, Run
from ..outcome import Curve, Figure, Outcome, Plot


def order(cells: Sequence[int], errors: Sequence[float]) -> float:
    """The order of convergence between the two finest meshes."""
    return math.log(errors[-2] / errors[-1]) / math.log(cells[-1] / cells[-2])


def convergence_plot(cells: Sequence[int], errors: dict[str, list[float]], slope: int, label: str) -> Plot:
    first = next(iter(errors.values()))[0]
    guide = Curve(f"order {slope}", cells, [first * (cells[0] / n) ** slope for n in cells], "--", True)
    return Plot("cells per side", label, [*(Curve(name, cells, e, "o-") for name, e in errors.items()), guide], "xy")


def wave(lab: Lab, cells: list[int]) -> Outcome:
    wavelength = 1 / math.sqrt(3)
    schemes: dict[str, dict[str, object]] = {
        "ppm5": {},
        "plm": {"gas.reconstruction": "plm"},
        "isothermal": {"gas.sound_speed": 1},
        "ppm_short_steps": {"gas.reconstruction": "ppm", "time.cfl": 0.1},
        "ppm": {"gas.reconstruction": "ppm"},
    }
    errors: dict[str, list[float]] = {name: [] for name in schemes}
    for name, settings in schemes.items():
        for n in cells:
            run = lab.run("examples/wave.toml", {"mesh.cells": [n] * 3, "time.stop": wavelength / 4, **settings})
            norms = lab.check(run, "wave", "--direction=1,1,1", f"--wavelength={wavelength}")
            errors[name].append(norms["density"]["l1"] / 1e-6)
    plot = convergence_plot(cells, errors, 2, "L1 error of the density / amplitude")
    figure = Figure("wave", "A sound wave along the box's diagonal, after a quarter period.", [plot])
    return Outcome({f"order_{name}": order(cells, e) for name, e in errors.items()}, [figure])


def _against_exact(lab: Lab, name: str, cells: list[int], runs: list[Run], profile: Plot, caption: str) -> Outcome:
    errors = [lab.check(run, name)["density"]["relative_l1"] for run in runs]
    plot = convergence_plot(cells, {"ppm5": errors}, 1, "relative L1 error of the density")
    values = {"order": order(cells, errors), "coarse_order": order(cells[:2], errors[:2]), "error": errors[-1]}
    return Outcome(values, [Figure(name, caption, [profile, plot])])


def sod(lab: Lab, cells: list[int]) -> Outcome:
    runs = [lab.run("examples/sod.toml", {"mesh.cells": [n, 8, 8], "mesh.upper": [1, 8 / n, 8 / n]}) for n in cells]
    exact = lab.exact("sod", "--points=1000")
    ours = Curve(
        f"{cells[-1]} cells", (np.arange(cells[-1]) + 0.5) / cells[-1], runs[-1].snapshot().root("density")[0, 0], "."
    )
    profile = Plot("x [cm]", "density [g/cm³]", [Curve("exact", exact["x"] + 0.5, exact["density"], "-", True), ours])
    return _against_exact(lab, "sod", cells, runs, profile, "Sod's shock tube at t = 0.2 s.")


def sedov(lab: Lab, cells: list[int]) -> Outcome:
    runs = [lab.run("examples/sedov.toml", {"mesh.cells": [n] * 3}) for n in cells]
    exact = lab.exact("sedov", "--points=1000")
    curves = [Curve("exact", exact["r"], exact["density"], "-", True)]
    density = runs[-1].snapshot().root("density")
    index = np.arange(cells[-1])
    radius = 1.2 * (index + 0.5) / cells[-1]
    diagonal = math.sqrt(3) * radius <= 1.2
    curves.append(Curve("along an axis", radius, density[0, 0], "o"))
    curves.append(
        Curve("along the diagonal", math.sqrt(3) * radius[diagonal], density[index, index, index][diagonal], "s")
    )
    profile = Plot("radius [cm]", "density [g/cm³]", curves)
    return _against_exact(lab, "sedov", cells, runs, profile, "An octant of a Sedov blast at t = 1 s.")


def symmetry(lab: Lab) -> Outcome:
    def asymmetry(run: Run) -> float:
        density = run.snapshot().root("density")
        return max(float(np.abs(np.flip(density, axis) / density - 1).max()) for axis in range(3))

    common = {"mesh.cells": [32] * 3, "mesh.block": 16, "time.max_steps": 60}
    blast = lab.run("examples/sedov.toml", {**common, "mesh.lower": [-1.2] * 3})
    remnant = lab.run("examples/supernova.toml", {**common, "mesh.lower": ["-64 pc"] * 3, "mesh.upper": ["64 pc"] * 3})
    return Outcome({"blast": asymmetry(blast), "supernova": asymmetry(remnant)})
