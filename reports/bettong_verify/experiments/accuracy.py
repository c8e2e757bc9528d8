"""The error on a given mesh, the order in time, and a smooth flow with all its terms."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from .. import spectral, spherical
from ..initial import centres, run_from
from ..lab import Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Picture, Plot
from ..snapshot import Array
from ..units import G
from .hydro import convergence_plot, order
from .magnetic import BOX, ROOT_4PI, gauss

GAMMA = 5 / 3
RK3: Settings = {"time.integrator": "rk3"}


@dataclass
class Problem:
    title: str
    run: Callable[[Lab, int, Settings], Run]  # on this many cells along each side
    exact: Callable[[Lab, int], Array]  # the mean density of each cell at the end, as [x, y, z]
    scale: float = 1  # of the error

    def error(self, lab: Lab, density: Array) -> float:
        return float(np.abs(density - self.exact(lab, len(density))).mean() / self.scale)


def _radius(cells: int) -> Array:
    return np.asarray(np.linalg.norm(centres(cells, cells, cells), axis=0))


def _example(name: str) -> Callable[[Lab, int, Settings], Run]:
    return lambda lab, cells, keys: lab.run(f"examples/{name}.toml", {"mesh.cells": [cells] * 3, **keys})


def _cell_means(radius: Array, profile: Array, cells: int) -> Array:
    """Over 4^3 points in each cell of an octant of side 1."""
    points = np.interp(_radius(4 * cells), radius, profile, right=1)
    return np.asarray(points.reshape([cells, 4] * 3).mean((1, 3, 5)))


def _run_blast(lab: Lab, cells: int, keys: Settings) -> Run:
    """The pressure is 10 within a radius of 0.25, and 0.1 beyond."""
    ball = {"initial.energy": 9.9 / (GAMMA - 1) * 4 / 3 * math.pi * 0.25**3, "initial.radius_cells": cells / 4}
    box = {"mesh.upper": [1] * 3, "gas.gamma": GAMMA, "initial.pressure": 0.1, "time.stop": 0.28}
    return _example("sedov")(lab, cells, {**ball, **box, **keys})


@cache
def blast_shells(count: int = 2000) -> spherical.Shells:
    radius = np.linspace(0, 1, count + 1)
    shells = spherical.Shells(
        radius, 0 * radius, 4 / 3 * np.pi * np.diff(radius**3), np.where(radius[:-1] < 0.25, 15, 0.15)
    )
    return next(spherical.evolve(shells, GAMMA, [0.28]))


def _exact_sedov(lab: Lab, cells: int) -> Array:
    exact = lab.exact("sedov", "--points=20000")
    return _cell_means(exact["r"] / 1.2, exact["density"], cells)


PROBLEMS = {
    "wave": Problem(
        "Sound wave",
        _example("wave"),
        lambda _, cells: 1 + 1e-6 * np.sin(2 * np.pi * centres(cells, cells, cells).sum(0)),  # as it began
        1e-6,
    ),
    "blast": Problem(
        "Blast", _run_blast, lambda _, cells: _cell_means(blast_shells().middle, blast_shells().density, cells)
    ),
    "sedov": Problem("Sedov blast", _example("sedov"), _exact_sedov),
}


def errors(lab: Lab, cells: int) -> Outcome:
    runs = {name: (problem, problem.run(lab, cells, {})) for name, problem in PROBLEMS.items()}
    runs["wave_rk3"] = PROBLEMS["wave"], PROBLEMS["wave"].run(lab, cells, RK3)
    densities = {name: run.snapshot().grid("density") for name, (_, run) in runs.items()}
    radius, shells = _radius(cells), blast_shells()
    shown = np.flatnonzero(radius < 1)[::7]
    curves = [
        Curve("cells", radius.flat[shown], densities["blast"].flat[shown], "."),
        Curve(f"{len(shells.mass)} shells in 1D", shells.middle, shells.density, "-", True),
    ]
    caption = "An octant of a blast with 100 times the pressure around it, at t = 0.28 s."
    return Outcome(
        {name: problem.error(lab, densities[name]) for name, (problem, _) in runs.items()},
        [Figure("blast", caption, [Plot("radius [cm]", "density [g/cm³]", curves)])],
    )


def time_order(lab: Lab, steps: list[int]) -> Outcome:
    """On one mesh, each run against that with the next number of steps."""
    keys = {"mesh.cells": [32, 8, 32], "mesh.upper": [0.5, -0.25, 0.5], "time.stop": 0.125}
    keys |= {"initial.problem": "wave", "initial.periods": [1, 0, 1], "initial.amplitude": 0.01}
    media: dict[str, Settings] = {
        "gas": {"gas.magnetic": False},
        "field": {"initial.mode": "fast", "initial.magnetic_field": gauss([0.3, 0.8, -0.5])},
    }
    gaps: dict[str, list[float]] = {}
    for integrator in ("rk3", "rk2"):
        for name, medium in media.items():
            runs = [
                lab.run(BOX, {**keys, **medium, "time.integrator": integrator, "time.max_dt": 0.125 / n}) for n in steps
            ]
            densities = np.array([run.snapshot().grid("density") for run in runs])
            gaps[f"{integrator}_{name}"] = list(np.abs(np.diff(densities, axis=0)).mean((1, 2, 3)))
    plot = convergence_plot(steps[:-1], gaps, 3, "L1 change of the density with twice the steps")
    plot.x_label = "steps"
    figure = Figure("time_order", "An oblique wave on one mesh, with ever shorter time steps.", [plot])
    return Outcome({name: order(steps[:-1], gap) for name, gap in gaps.items()}, [figure])


def _smooth_state(points: int) -> Array:
    x, y = 2 * np.pi * np.indices((points, points)) / points
    return np.array(
        [
            1 + 0.2 * np.sin(x + 0.4) * np.cos(y),
            0.5 - 0.3 * np.sin(y + 1),
            0.3 + 0.3 * np.sin(x) + 0.1 * np.cos(y),
            0.2 * np.cos(x - y),
            1 + 0.2 * np.cos(x + y),
            0.4 - 0.3 * np.sin(y),
            0.2 + 0.3 * np.sin(x + 2),
            0.3 + 0.2 * np.sin(x + y),
            0.5 + 0.3 * np.sin(x - 1) * np.sin(y),
        ]
    )


def _conserved(state: Array, unit: float) -> dict[str, Array]:
    """In cgs, for a density of `unit` times the state's."""
    density, velocity = unit * state[spectral.DENSITY], state[spectral.VELOCITY]
    fields = {"density": density, "eint": unit * state[spectral.PRESSURE] / (GAMMA - 1)}
    for axis, v, b in zip("xyz", velocity, state[spectral.FIELD], strict=True):
        fields |= {f"{axis}mom": density * v, f"b{axis}": ROOT_4PI * math.sqrt(unit) * b}
    return fields | {"scalar_0": density * state[spectral.CONCENTRATION]}


def smooth_flow(lab: Lab, cells: list[int], until: float, points: int = 96) -> Outcome:
    """Gravity is such that the box is half a Jeans length."""
    four_pi_g = GAMMA * math.pi**2
    unit = four_pi_g / (4 * math.pi * G)
    start = _smooth_state(points)
    first, last = (_conserved(state, unit) for state in (start, spectral.evolve(start, until, 100, GAMMA, four_pi_g)))
    parts = {"density": ["density"], "momentum": ["xmom", "ymom", "zmom"], "thermal": ["eint"]}
    parts |= {"field": ["bx", "by", "bz"], "scalar": ["scalar_0"]}
    found: dict[str, list[float]] = {name: [] for name in parts}
    for n in cells:
        fields = {name: spectral.cell_means(values, 2 * n)[..., None].repeat(16, 2) for name, values in first.items()}
        patch = {"lower": [0.25, 0.5, 0], "upper": [0.5, 1, 8 / n]}
        keys = {"mesh.cells": [n, n, 8], "mesh.block": 8, "mesh.refine": [patch], "gravity.sources": "all"}
        snapshot = run_from(lab, fields, {**keys, "time.stop": until}).snapshot()
        leaves = snapshot.leaves
        i, j, _ = (2 * n * leaves["position"] - 0.25).astype(int)
        gaps = {}
        for name, values in last.items():
            exact = np.where(
                leaves["dx"] * n < 0.75,
                spectral.cell_means(values, 2 * n)[i, j],
                spectral.cell_means(values, n)[i // 2, j // 2],
            )
            gaps[name] = np.average(np.abs(leaves[name] - exact), weights=leaves["dx"] ** 3)
        for name, names in parts.items():
            found[name].append(
                sum(gaps[part] for part in names) / sum(np.abs(last[p] - first[p]).mean() for p in names)
            )
    panels: list[Plot | Picture] = [
        Picture("x [cm]", "y [cm]", "density / its mean", snapshot.grid("density", 1)[..., 0].T / unit, (0, 1, 0, 1)),
        convergence_plot(cells, found, 2, "L1 error over the change since the start"),
    ]
    caption = "Smooth flow with a field, self-gravity and a scalar through a refined patch, against a Fourier series."
    return Outcome({name: order(cells, e) for name, e in found.items()}, [Figure("spectral", caption, panels)])
