"""The error bars of `bettong study`, against the true errors of problems with exact solutions."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..lab import ROOT, Lab, Run, Settings, to_toml
from ..outcome import Curve, Figure, Outcome, Plot, Table
from ..snapshot import Array, Snapshot
from ..units import PC, G
from .magnetic import gauss

SAMPLES = 64  # of an exact solution in each cell

# The exact values of quantities, and the exact fields as [x, y, z].
Truth = tuple[dict[str, float], dict[str, Array]]


@dataclass
class Problem:
    case: str
    cells: str
    keys: Settings
    truth: Callable[[Lab, Run], Truth]


def _dispersion(density: Array, velocity: Array) -> float:
    mean = (density * velocity).sum(1, keepdims=True) / density.sum()
    return math.sqrt((density * (velocity - mean) ** 2).sum() / density.sum())


def _tube(name: str, *options: str) -> Callable[[Lab, Run], Truth]:
    def truth(lab: Lab, run: Run) -> Truth:
        snapshot = run.snapshot()
        points, volume = snapshot.cells[0] * SAMPLES, (snapshot.upper - snapshot.lower).prod()
        edge = 0.5 - 0.5 / points
        exact = lab.exact(
            name, f"--time={snapshot.time}", f"--points={points}", f"--from={-edge}", f"--to={edge}", *options
        )
        density, axes = exact["density"], {"x": "velocity"} | ({"y": "vy", "z": "vz"} if "vy" in exact else {})
        fields = {"density": density, "pressure": exact["pressure"]}
        fields |= {f"{axis}mom": density * exact[column] for axis, column in axes.items()}
        fields |= {own: exact[own] for own in ("by", "bz") if own in exact}
        values = {
            "internal_energy": exact["pressure"].mean() * volume / (snapshot.gas_law.known_gamma() - 1),
            "velocity_dispersion": _dispersion(density, np.array([exact[column] for column in axes.values()])),
        }
        if "by" in exact:
            values["magnetic_energy"] = sum((exact[f"b{axis}"] ** 2).mean() for axis in "xyz") * volume / (8 * math.pi)
        return values, {own: profile.reshape(-1, SAMPLES).mean(1)[:, None, None] for own, profile in fields.items()}

    return truth


def _wave(names: list[str], dispersion: float, growth: float = 1, axes: int = 1) -> Callable[[Lab, Run], Truth]:
    """After whole periods, or a growing mode: the start, with its swing times `growth`.

    The gas starts with its values at the centres. A cell's mean has less swing, along each of the wave's `axes`.
    """

    def truth(lab: Lab, run: Run) -> Truth:
        first = {name: run.snapshot(0).grid(name) for name in names}
        factor = growth * np.sinc(1 / run.snapshot().cells[0]) ** axes
        return {"velocity_dispersion": dispersion}, {
            name: own.mean() + factor * (own - own.mean()) for name, own in first.items()
        }

    return truth


def _radii(snapshot: Snapshot, samples: int) -> Array:
    line = snapshot.lower[0] + (np.arange(snapshot.cells[0] * samples) + 0.5) * snapshot.dx / samples
    return np.asarray(np.sqrt(sum(own**2 for own in np.ix_(line, line, line))))


def _sedov(lab: Lab, run: Run) -> Truth:
    snapshot, exact = run.snapshot(), lab.exact("sedov", "--time=1", "--from=0", "--to=1.2", "--points=24001")
    thermal = (exact["pressure"] / 0.4 * exact["r"] ** 2).sum() * 0.5 * math.pi * exact["r"][1]
    radii, shape = _radii(snapshot, 4), (snapshot.cells[0], 4) * 3
    fields = {
        name: np.interp(radii, exact["r"], exact[name]).reshape(shape).mean((1, 3, 5))
        for name in ("density", "pressure")
    }
    return {"internal_energy": thermal}, fields


def _shu(lab: Lab, run: Run) -> Truth:
    rate = 0.975 * 2e4**3 / G
    return {"sink_mass": rate * 2e12, "star_formation_rate": rate}, {}


JEANS_RATE = math.sqrt(0.75 * 4 * math.pi * G * 1e-20)  # of the example's mode, 1/s
JEANS_GROWTH = math.exp(2)
RYU_JONES = {
    "mesh": {"cells": [256, 8, 8], "upper": [1, 1 / 32, 1 / 32]},
    "gas": {"gamma": 5 / 3, "magnetic": True},
    "initial.left_density": 1.08,
    "initial.left_velocity": [1.2, 0.01, 0.5],
    "initial.left_pressure": 0.95,
    "initial.left_magnetic_field": gauss([0.5641896, 1.015541, 0.564190]),
    "initial.right_density": 1,
    "initial.right_pressure": 1,
    "initial.right_magnetic_field": gauss([0.5641896, 1.128379, 0.564190]),
}
COLLISION = {"initial.left_velocity": 2, "initial.right_velocity": -1, "initial.right_density": 2, "time.stop": 0.25}
ALFVEN = {"initial": {"problem": "wave", "mode": "circular", "amplitude": 0.1, "magnetic_field": gauss([1, 0, 0])}}

PROBLEMS = {
    "Sod's tube": Problem("sod", "32,64,128", {}, _tube("sod")),
    "Two shocks": Problem("sod", "32,64,128", COLLISION, _tube("riemann", "--left=1,2,1", "--right=2,-1,0.1")),
    "Ryu & Jones' tube": Problem("sod", "64,128,256", RYU_JONES, _tube("ryu_jones")),
    "Sound wave": Problem("wave", "8,16,32", {}, _wave(["density", "xmom"], 1e-6 / math.sqrt(2), axes=3)),
    "Circular Alfven wave": Problem(
        "sod",
        "16,32,64",
        ALFVEN | {"gas.magnetic": True, "mesh.boundary": "periodic", "time.stop": 1},
        _wave(["ymom", "zmom"], 0.1),
    ),
    "Jeans' instability": Problem(
        "jeans",
        "16,32,64",
        {"time.stop": 2 / JEANS_RATE},
        _wave(
            ["density", "xmom"], 1e-6 * JEANS_GROWTH * JEANS_RATE * 8 * PC / (2 * math.pi * math.sqrt(2)), JEANS_GROWTH
        ),
    ),
    "Sedov's blast": Problem("sedov", "8,16,32", {}, _sedov),
    "Shu's collapse": Problem("shu", "16,32,64", {"mesh.refine": [], "mesh.cells": [64] * 3}, _shu),
}


def _errors(lab: Lab, name: str, problem: Problem) -> list[tuple[str, Any, float]]:
    """Each result's name, what the study says of it, and its true error."""
    folder = lab.work / f"study-{list(PROBLEMS).index(name)}"
    options = [f"--set={key}={to_toml(value)}" for key, value in problem.keys.items()]
    lab.call("study", ROOT / f"examples/{problem.case}.toml", "--output", folder, "--cells", problem.cells, *options)
    study = json.loads((folder / "study.json").read_text())
    run = Run(folder / study["runs"][-1][0])
    values, fields = problem.truth(lab, run)
    found = [
        (own, study["quantities"][own], abs(study["quantities"][own]["value"] - exact)) for own, exact in values.items()
    ]
    return found + [
        (f"{own}, L1", study["fields"][own], float(np.abs(run.snapshot().grid(own) - exact).mean()))
        for own, exact in fields.items()
    ]


def coverage(lab: Lab) -> Outcome:
    table = Table(
        "Each error bar over the true error. One that has not converged has no bar.",
        ["", "", "verdict", "order", "bar / error"],
        [],
    )
    ratios: dict[str, list[float]] = {}
    for name, problem in PROBLEMS.items():
        for own, result, error in _errors(lab, name, problem):
            has_bar = result["error"] is not None
            ratios.setdefault(name, []).extend([result["error"] / error] if has_bar else [])
            table.rows.append(
                [name, own, result["verdict"], result["order"] or "", result["error"] / error if has_bar else ""]
            )
    every = np.array([ratio for own in ratios.values() for ratio in own])
    ordered = np.sort(every)
    curves = [
        Curve("", np.arange(1, every.size + 1), ordered, "o"),
        Curve("just covers", [1, every.size], [1, 1], "-", True),
    ]
    figure = Figure(
        "error_bars",
        "The error bars of bettong study over the true errors, in rising order.",
        [Plot("result", "error bar over true error", curves, "y")],
    )
    values = {"count": every.size, "covered": float((every >= 1).mean()), "median": float(np.median(every))}
    return Outcome(values | {"problems": sum(map(bool, ratios.values()))}, [figure], [table])
