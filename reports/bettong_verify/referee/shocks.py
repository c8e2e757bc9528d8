"""Shock tubes and blasts."""

import math

import numpy as np

from ..experiments.hydro import convergence_plot, order
from ..initial import centres, gas
from ..outcome import Curve, Figure, Outcome, Plot
from .code import Code
from .measures import beyond_rounding, line_of, middle_plane


def tube(
    code: Code, cells: list[int], axis: str, left: list[float], right: list[float], gamma: float, until: float
) -> Outcome:
    """A state is the density, the velocity and the pressure."""
    along = "xyz".index(axis)
    keys: dict[str, object] = {"initial.axis": axis, "gas.gamma": gamma, "time.stop": until}
    keys["mesh.boundary"] = ["outflow" if x == axis else "periodic" for x in "xyz"]
    options = [f"--gamma={gamma}", f"--time={until}"]
    for side, state in {"left": left, "right": right}.items():
        keys |= {
            f"initial.{side}_{name}": v for name, v in zip(("density", "velocity", "pressure"), state, strict=True)
        }
        options.append(f"--{side}={','.join(map(str, state))}")
    errors = []
    for n in cells:
        shape, edge = [n if x == axis else 8 for x in "xyz"], 0.5 - 1 / (32 * n)
        end = code.advance("examples/sod.toml", {**keys, "mesh.cells": shape, "mesh.upper": [k / n for k in shape]}).end
        points = code.lab.exact("riemann", *options, f"--points={16 * n}", f"--from={-edge}", f"--to={edge}")
        exact = {name: values.reshape(n, 16).mean(1) for name, values in points.items()}
        found = {"density": end.density, "pressure": end.pressure}
        gaps = {name: float(np.abs(np.moveaxis(v, along, 2) - exact[name]).mean()) for name, v in found.items()}
        errors.append(gaps["density"] / float(exact["density"].mean()))
    # A jump that is spread evenly over w cells has an L1 error of w / 4 times its height and dx.
    values = {f"{name}_width": 4 * n * gap / np.abs(np.diff(points[name])).sum() for name, gap in gaps.items()}
    values |= dict.fromkeys(("order", "converges"), order(cells, errors))
    values |= {"error": errors[-1], "is_positive": end.pressure.min() > 0}
    curves = [
        Curve(code.name, exact["x"] + 0.5, line_of(end.density, along), "."),
        Curve("exact", points["x"] + 0.5, points["density"], "-", True),
    ]
    panels = [
        Plot(f"{axis} [cm]", "density [g/cm³]", curves),
        convergence_plot(cells, {code.name: errors}, 1, "relative L1 error of the density"),
    ]
    return Outcome(values, [Figure(code.experiment, f"On {cells[-1]} cells, at t = {until} s.", panels)])


def sedov(code: Code, cells: list[int]) -> Outcome:
    exact, errors = code.lab.exact("sedov", "--points=5000"), []
    for n in cells:
        trial = code.advance("examples/sedov.toml", {"mesh.cells": [n] * 3, "mesh.block": 8})
        points = np.interp(1.2 * np.linalg.norm(centres(*[3 * n] * 3), axis=0), exact["r"], exact["density"], right=1)
        errors.append(float(np.abs(trial.end.density - points.reshape([n, 3] * 3).mean((1, 3, 5))).mean()))
    end = trial.end
    # The pressure inside is nowhere under a third of the shock's.
    shocked = 8 * np.sum(end.pressure > 0.3 * exact["pressure"].max()) * end.dx**3
    values = {"order": order(cells, errors), "radius": np.cbrt(shocked * 3 / (4 * math.pi))}
    values["energy"] = end.energy.sum() / trial.start.energy.sum()
    curves = [
        Curve(code.name, np.linalg.norm(end.position, axis=0).ravel()[::23], end.density.ravel()[::23], "."),
        Curve("exact", exact["r"], exact["density"], "-", True),
    ]
    panels = [
        Plot("radius [cm]", "density [g/cm³]", curves),
        convergence_plot(cells, {code.name: errors}, 1, "L1 error of the density"),
    ]
    return Outcome(values, [Figure("sedov", "An octant of a Sedov blast at t = 1 s.", panels)])


def symmetry(code: Code, cells: int) -> Outcome:
    radius = np.linalg.norm(centres(cells, cells, cells) - 0.5, axis=0)
    end = code.advance_cells(gas(1 + 0 * radius, (0, 0, 0), np.where(radius < 0.15, 10, 0.1)), {"time.stop": 0.15}).end
    mirror = max(float(np.abs(np.flip(end.density, axis) / end.density - 1).max()) for axis in range(3))
    turn = float(np.abs(end.density.transpose(1, 2, 0) - end.density).mean() / np.abs(end.density - 1).mean())
    figure = Figure("symmetry", "A centred blast.", [middle_plane(code, end, end.density, "density [g/cm³]")])
    return Outcome({"mirror": beyond_rounding(mirror, end), "axes": turn}, [figure])


def conservation(code: Code, cells: int) -> Outcome:
    """A hot, dense and fast ball goes through the boundaries of a periodic box."""
    is_ball = np.linalg.norm(centres(cells, cells, cells) - np.reshape([0.75, 0.3, 0.6], (3, 1, 1, 1)), axis=0) < 0.2
    ball = gas(np.where(is_ball, 5.0, 1.0), [v * is_ball for v in (2, -1, 0.5)], np.where(is_ball, 10, 1))
    trial = code.advance_cells(ball, {"time.stop": 0.2})
    before, after = trial.start.conserved[:5], trial.end.conserved[:5]
    drift = np.abs((after - before).sum((1, 2, 3))) / np.abs(after).sum((1, 2, 3)).clip(1e-300)
    parts = {"mass": drift[0], "momentum": drift[1:4].max(), "energy": drift[4]}
    return Outcome({name: beyond_rounding(gap, trial.end) for name, gap in parts.items()})
