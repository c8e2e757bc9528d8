"""Shocks away from the usual set-ups: along the mesh, in fast gas and in cold gas."""

import math

import numpy as np

from ..lab import Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Plot, Table

GAMMA = 5 / 3


def _tube(axis: int, left: tuple[float, ...], right: tuple[float, ...], ends: str, cells: int = 64) -> Settings:
    """Two states of density, velocity and pressure, on cells of 1 cm."""
    size = [cells if n == axis else 8 for n in range(3)]
    states = {
        f"initial.{side}_{name}": value
        for side, state in (("left", left), ("right", right))
        for name, value in zip(("density", "velocity", "pressure"), state, strict=True)
    }
    faces = [ends if n == axis else "periodic" for n in range(3)]
    return {
        "mesh.cells": size,
        "mesh.upper": size,
        "mesh.boundary": faces,
        "gas.gamma": GAMMA,
        "initial.axis": "xyz"[axis],
        **states,
    }


def _spread(run: Run, axis: int) -> float:
    """The largest range of the density within a plane of leaf cells."""
    cells = run.snapshot().leaves
    planes = cells["position"][axis]
    return max(float(np.ptp(cells["density"][planes == plane])) for plane in np.unique(planes))


def plane(lab: Lab, rows: list[list[float]]) -> Outcome:
    """Each row is a Mach number and the shock's speed over that of the gas which enters it (after Quirk 1994)."""
    table = Table(
        "A plane shock beside a very weak fixed mass.", ["Mach", "shock / inflow", "axis", "spread of the density"], []
    )
    for number, (mach, drift) in enumerate(rows):
        axis = number % 3
        compression = (GAMMA + 1) * mach**2 / ((GAMMA - 1) * mach**2 + 2)
        pressure = (5 / mach) ** 2 / GAMMA
        behind = (
            compression,
            5 * (drift - 1 / compression),
            pressure * (2 * GAMMA * mach**2 - GAMMA + 1) / (GAMMA + 1),
        )
        mass = {"shape": "plummer", "mass": 150, "radius": 1, "centre": [33 if n == axis else 3.5 for n in range(3)]}
        settings = _tube(axis, behind, (1, 5 * (drift - 1), pressure), "outflow")
        run = lab.run("examples/sod.toml", {**settings, "gravity.external": mass, "time.stop": 20})
        table.rows.append([mach, drift, "xyz"[axis], _spread(run, axis)])
    return Outcome({"spread": max(float(row[-1]) for row in table.rows)}, tables=[table])


def _pressure_between(speed: float, pressure: float) -> float:
    """Of two streams of density 1 that collide at this speed each."""
    half = (GAMMA + 1) / 4 * speed
    return pressure + speed * (half + math.sqrt(half**2 + GAMMA * pressure))


def moving(lab: Lab, rows: list[list[float]]) -> Outcome:
    """Each row is the frame's speed, the pressure of two streams that collide at 10 each, the cells and the time."""
    headings = ["frame", "pressure", "axis", "shocked cells", "their pressure over exact", "energy lost"]
    table = Table("Colliding streams in a moving frame.", headings, [])
    values = {"pressure": 0.0, "energy": 0.0}
    for number, (frame, pressure, count, time) in enumerate(rows):
        axis = number % 3
        settings = _tube(axis, (1, frame + 10, pressure), (1, frame - 10, pressure), "periodic", int(count))
        cells = lab.run("examples/sod.toml", {**settings, "time.stop": time}).snapshot().leaves
        motion = cells["density"] * (cells[f"{'xyz'[axis]}mom"] / cells["density"] - frame) ** 2 / 2
        lost = float(1 - np.mean(cells["eint"] + motion) / (pressure / (GAMMA - 1) + 50))
        shares = (GAMMA - 1) * cells["eint"] / _pressure_between(10, pressure)
        shocked = shares[shares > 0.7]
        width, plateau = shocked.size / 64, float(np.median(shocked)) if shocked.size else 0.0
        table.rows.append([frame, pressure, "xyz"[axis], width, plateau, lost])
        values["energy"] = max(values["energy"], abs(lost))
        if count > 64:  # in the short tube the shocked gas is a few cells wide, and has no plateau
            values["pressure"] = max(values["pressure"], abs(plateau - 1))
    return Outcome(values, tables=[table])


def cold_flow(lab: Lab) -> Outcome:
    def entropy_error(run: Run, reach: float = math.inf) -> float:
        first, last = (run.snapshot(index).leaves for index in (0, -1))
        entropy = last["eint"] / last["density"] ** GAMMA / np.mean(first["eint"] / first["density"] ** GAMMA)
        return float(np.abs(entropy[np.abs(last["position"]).max(axis=0) < reach] - 1).max())

    case = "reports/cases/cold_infall.toml"
    changes: dict[str, Settings] = {
        "infall": {},
        "warmer infall": {"initial.pressure": 1e-2},
        "still warmer infall": {"initial.pressure": 3e-2},
        "infall across a level edge": {"mesh.refine": [{"lower": [0, -1, -1], "upper": [1, 1, 1]}]},
        "infall in a wind": {"initial.velocity": [1, -0.5, 0.3]},
    }
    errors = {name: entropy_error(lab.run(case, change), 1.5) for name, change in changes.items()}
    pancake = {"initial.jeans_lengths": 300, "initial.amplitude": 0.02, "time.stop": 3.7e13}
    errors["collapsing wave"] = entropy_error(lab.run("examples/jeans.toml", pancake))
    table = Table(
        "Cold gas before any shock.", ["flow", "largest change of P / ρ^γ"], [[*row] for row in errors.items()]
    )
    return Outcome({"entropy": max(errors.values())}, tables=[table])


def noh(lab: Lab, cells: int) -> Outcome:
    """The shock is at t / 3, with a density of 64 and a pressure of 64 / 3 behind it; ahead is (1 + t / r)^2."""
    snapshot = lab.run("examples/noh.toml", {"mesh.cells": [cells] * 3}).snapshot()
    leaves, time, shock = snapshot.leaves, snapshot.time, snapshot.time / 3
    radius, density = np.linalg.norm(leaves["position"], axis=0), leaves["density"]
    behind, ahead = (radius > 0.4 * shock) & (radius < 0.8 * shock), (radius > 1.5 * shock) & (radius < 3.5 * shock)
    shocked_volume = 8 * np.sum(leaves["dx"][density > 40] ** 3)
    values = {
        "radius": float(np.cbrt(shocked_volume * 3 / (4 * math.pi)) / shock),
        "density": float(density[behind].mean() / 64),
        "pressure": float((GAMMA - 1) * leaves["eint"][behind].mean() / (64 / 3)),
        "roundness": float(density[behind].std() / 64),
        "ahead": float(np.abs(density[ahead] / (1 + time / radius[ahead]) ** 2 - 1).max()),
    }
    r = np.linspace(0.01, 3, 600) * shock
    shown = np.flatnonzero(radius < 3 * shock)[::17]
    curves = [
        Curve("cells", radius[shown], density[shown], "."),
        Curve("exact", r, np.where(r < shock, 64, (1 + time / r) ** 2), "-", True),
    ]
    caption = (
        f"An octant of Noh's implosion on three levels, with the shock {shock / leaves['dx'].min():.0f} cells out."
    )
    return Outcome(values, [Figure("noh", caption, [Plot("radius [cm]", "density [g/cm³]", curves)])])
