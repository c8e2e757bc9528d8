"""What gravity must conserve: energy in a collapse, and momentum on the edge of a level."""

import math

import numpy as np

from .. import spherical
from ..lab import Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Plot
from ..snapshot import Array, Snapshot
from ..units import G
from .hydro import order

BOUNCE = "reports/cases/bounce.toml"


def energies(snapshot: Snapshot) -> tuple[float, float]:
    """Of the gas, and of its gravity."""
    cells = snapshot.leaves
    volume = cells["dx"] ** 3
    return float(np.sum(cells["eden"] * volume)), float(np.sum(0.5 * cells["density"] * cells["potential"] * volume))


def _change(run: Run) -> float:
    """Over the total, or over the heat where the zero of the potential is a convention."""
    before, after = energies(run.snapshot(0)), energies(run.snapshot())
    return abs(sum(after) - sum(before)) / max(-sum(before), before[0])


def bounce(lab: Lab) -> Outcome:
    meshes: dict[str, Settings] = {
        "uniform": {},
        "edge": {"mesh.refine": [{"lower": [0, -1e11, 0], "upper": [1e11] * 3}]},
        "dynamic": {"refinement.max_level": 1, "refinement.cell_mass": 8e30, "refinement.buffer": 0},
        "tall": {"mesh.boundary": ["periodic", "reflecting", "periodic"], "initial.centre": [4e10, 2e10, 0]},
    }
    return Outcome({name: _change(lab.run(BOUNCE, changes)) for name, changes in meshes.items()})


def _evrard_in_shells(times: Array, count: int = 400) -> dict[str, Array]:
    """The thin atmosphere reaches to the radius of a sphere with the box's volume."""
    radius = np.concatenate([np.linspace(0, 1, count + 1), np.linspace(1, 2.48, count // 8 + 1)[1:]])
    mass = np.where(radius[1:] <= 1, np.diff(radius**2), 1e-4 * 2 / 3 * np.diff(radius**3))
    rows = []
    for shells in spherical.evolve(spherical.Shells(radius, 0 * radius, mass, 0.05 + 0 * mass), 5 / 3, times, 1):
        speed = (shells.velocity[1:] + shells.velocity[:-1]) / 2
        rows.append(
            [mass @ shells.thermal, mass @ speed**2 / 2, -mass @ ((np.cumsum(mass) - mass / 2) / shells.middle)]
        )
    return dict(zip(("heat", "kinetic", "potential"), np.transpose(rows), strict=True))


def _evrard_on_mesh(lab: Lab, cells: int) -> tuple[Array, dict[str, Array]]:
    history = lab.run("examples/evrard.toml", {"mesh.cells": [cells] * 3, "output.history_steps": 2}).table()
    parts = {
        "heat": history["internal_energy"],
        "kinetic": history["gas_energy"] - history["internal_energy"],
        "potential": history["potential_energy"],
    }
    return history["time"], {name: 8 * G * values for name, values in parts.items()}


def evrard(lab: Lab, cells: list[int]) -> Outcome:
    times, exact = np.linspace(0, 3, 61), 0.05 - 2 / 3
    shells, gaps = _evrard_in_shells(times), []
    is_round = times < 1.5  # the shock then nears the walls, which make a cube for one and a sphere for the other
    for count in cells:
        time, parts = _evrard_on_mesh(lab, count)
        differences = [np.interp(times, time, parts[name]) - shells[name] for name in shells]
        gaps.append(np.abs(differences)[:, is_round].mean(1).max() / -exact)
    total = np.sum(list(parts.values()), 0)
    values = {"energy": float(np.abs(total / exact - 1).max()), "shells": gaps[-1], "order": order(cells, gaps)}
    curves = [Curve(name, time, part) for name, part in (parts | {"total": total}).items()]
    curves += [Curve("shells in 1D" if name == "heat" else "", times, part, ":", True) for name, part in shells.items()]
    plot = Plot("time", "energy", [*curves, Curve("exact total", [0, 3], [exact] * 2, "--", True)])
    return Outcome(values, [Figure("evrard", "Evrard's collapse, in units with G = M = R = 1.", [plot])])


def self_force(lab: Lab, cells: list[int]) -> Outcome:
    """The refined cube reaches from 1.5 to 3; the stars lie inside, on and outside its faces."""
    box = {"mesh.lower": [0] * 3, "mesh.upper": [4.5e11] * 3, "mesh.boundary": "periodic", "time.stop": 3500}
    box["mesh.refine"] = [{"lower": [1.5e11] * 3, "upper": [3e11] * 3}]
    places = {"inside": [1.7e11, 2e11, 2.2e11], "on": [2.3e11, 3e11, 2e11], "outside": [2.1e11, 2.4e11, 1.3e11]}

    def push(centre: list[float], count: int) -> float:
        history = lab.run(BOUNCE, box | {"mesh.cells": [count] * 3, "initial.centre": centre}).table()
        mass = float(history["gas_mass"][0])
        return math.hypot(*(history[f"momentum_{axis}"][-1] for axis in "xyz")) / (mass * math.sqrt(G * mass / 1e11))

    return Outcome({f"{name}_{count}": push(centre, count) for name, centre in places.items() for count in cells})
