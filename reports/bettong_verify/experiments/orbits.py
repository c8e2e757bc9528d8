"""Sinks under each other's gravity."""

import math
from collections.abc import Sequence

import numpy as np

from .. import few_bodies
from ..lab import Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Picture, Plot
from ..snapshot import Array
from ..units import AU, MSUN, YR, G


def tracks(run: Run, prefix: str = "") -> Array:
    """A vector of each sink, as [row of the history, sink, axis]. Their number must not change."""
    sinks = run.table("sinks")
    return np.stack([sinks[prefix + axis] for axis in "xyz"], 1).reshape(len(set(sinks["step"])), -1, 3)


def bodies(masses: Sequence[float], positions: Array, velocities: Array, cells: int = 16, dx: float = 1) -> Settings:
    """Sinks alone, in a box about the origin. The masses are G m."""
    rows = zip(masses, positions.tolist(), velocities.tolist(), strict=True)
    return {
        "mesh.cells": [cells] * 3,
        "mesh.lower": [-cells * dx / 2] * 3,
        "mesh.upper": [cells * dx / 2] * 3,
        "mesh.block": 8,
        "particle": [{"kind": "sink", "mass": m / G, "position": x, "velocity": v} for m, x, v in rows],
        "sink.softening": 0,
        "gravity.tolerance": 0.01,
        "output.history_steps": 1,
    }


def _run_bodies(lab: Lab, keys: Settings) -> Run:
    return lab.run("examples/binary.toml", keys)


def binary(lab: Lab) -> Outcome:
    """The edge of a finer level runs through the orbit."""
    finer = [{"lower": [8 * AU, -8 * AU, -8 * AU], "upper": [16 * AU, 8 * AU, 8 * AU]}]
    run = _run_bodies(lab, {"output.history_steps": 2, "mesh.block": 8, "mesh.refine": finer})
    places = tracks(run) / AU
    apart = places[:, 1] - places[:, 0]
    separation = np.linalg.norm(apart, axis=1)
    values = {
        "separation": float(np.abs(separation / 16 - 1).max()),
        "orbits": np.unwrap(np.arctan2(apart[:, 1], apart[:, 0]))[-1] / (2 * math.pi),
        "centre": float(np.abs(places.mean(1)).max()),
    }
    plot = Plot("time [yr]", "separation [cells]", [Curve("Bettong", run.table()["time"] / YR, separation)])
    return Outcome(values, [Figure("binary", "Two equal masses on a circular orbit across a level edge.", [plot])])


def eccentric(lab: Lab) -> Outcome:
    """Masses of 1 and 3 with a = 1 and e = 0.9, on a tilted orbit that drifts, in cells from a / 2 to 100 a."""
    shares = np.array([[0.75], [-0.25]])
    positions = shares * 1.9 * np.array([2, -1, 2]) / 3
    velocities = shares * math.sqrt(4 * 0.1 / 1.9) * np.array([1, 2, 0]) / math.sqrt(5) + [0.001, 0, -0.002]
    errors = []
    for dx in (0.5, 100):
        run = _run_bodies(lab, {**bodies([1, 3], positions, velocities, dx=dx), "time.stop": 100 * math.pi})
        r, v = (np.linalg.norm(np.diff(tracks(run, prefix), axis=1), axis=2) for prefix in ("", "v"))
        errors.append(np.abs((v**2 / 2 - 4 / r) / -2 - 1).max())
    return Outcome({"energy": float(max(errors)), "steps": run.summary["steps"]})


def pythagorean(lab: Lab, until: float) -> Outcome:
    masses, start = [3, 4, 5], [[1, 3, 0], [-2, -1, 0], [1, -1, 0]]
    keys = bodies(masses, np.array(start), np.zeros((3, 3)))
    run = _run_bodies(lab, {**keys, "time.stop": until, "time.max_dt": 0.05})
    ours, exact = tracks(run), few_bodies.paths(masses, start, run.table()["time"])
    curves = [Curve(f"mass {mass}", ours[:, n, 0], ours[:, n, 1], ".") for n, mass in enumerate(masses)]
    curves += [Curve("50 digits" * (n == 0), exact[:, n, 0], exact[:, n, 1], "-", True) for n in range(3)]
    figure = Figure(
        "pythagorean", f"Burrau's three bodies until t = {until:g}, in cells of size 1.", [Plot("x", "y", curves)]
    )
    return Outcome({"position": float(np.abs(ours - exact).max())}, [figure])


def burkert_bodenheimer(lab: Lab, ranks: int) -> Outcome:
    run = lab.run("reports/cases/burkert_bodenheimer.toml", ranks=ranks)
    snapshot, sinks = run.snapshot(), run.snapshot().particles
    places = np.stack([sinks[axis] for axis in "xyz"], 1)
    heavy = np.argsort(-sinks["mass"])[:2]
    one, other = places[heavy, :2] / np.linalg.norm(places[heavy, :2], axis=1, keepdims=True)
    log = run.table("sinks")
    first = np.stack([log[axis][log["step"] == log["step"][0]] for axis in "xy"], 1)
    values = {
        "birth": float(sinks["birth_time"].min() / 1.075e12),
        "half_turn": float(np.linalg.norm(first[:, None] + first, axis=2).min(1).max() / np.abs(first).max()),
        "sinks": len(places),
        "mass_ratio": float(sinks["mass"][heavy[-1]] / sinks["mass"][heavy[0]]),
        "in_binary": float(sinks["mass"][heavy].sum() / sinks["mass"].sum()),
        "opposite": float(one @ other),
        "spin": float((sinks["spin_z"] / np.linalg.norm([sinks[f"spin_{axis}"] for axis in "xyz"], axis=0)).min()),
        "mass_in_sinks": float(sinks["mass"].sum() / MSUN),
    }
    reach = 1.5e16
    column = snapshot.image("density", 2, reach, project=True)
    marks = [(x / AU, y / AU) for x, y, _ in places]
    picture = Picture("x [AU]", "y [AU]", "column [g/cm²]", column, (-reach / AU, reach / AU) * 2, True, marks=marks)
    return Outcome(values, [Figure("burkert_bodenheimer", "The cloud after 1.3 free-fall times.", [picture])])


def _plummer_sphere(lab: Lab, count: int) -> Settings:
    """In equilibrium, with G M = 1 and a radius of 1, cut at 10 (Aarseth, Henon & Wielen 1974)."""
    random = np.random.default_rng(count)
    radius = (random.uniform(0, 0.985, count) ** (-2 / 3) - 1) ** -0.5
    share, height = random.uniform(0, 1, 20 * count), random.uniform(0, 0.1, 20 * count)
    speed = share[height < share**2 * (1 - share**2) ** 3.5][:count] * math.sqrt(2) * (1 + radius**2) ** -0.25
    directions = random.normal(size=(2, count, 3))
    position, velocity = (
        directions / np.linalg.norm(directions, axis=2, keepdims=True) * [radius[:, None], speed[:, None]]
    )
    path = lab.work / f"plummer-{count}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = np.column_stack([position, velocity, np.full(count, 1 / (G * count))])
    np.savetxt(path, rows, "sink" + ",%.17g" * 7, header="kind,x,y,z,vx,vy,vz,mass", comments="")
    keys = bodies([], np.empty((0, 3)), np.empty((0, 3)), 64, 0.5)
    return {**keys, "particles.file": str(path), "mesh.block": 16, "sink.softening": 0.2, "sink.kernel_radius": 2}


def many_sinks(lab: Lab, count: int, crossings: float) -> Outcome:
    """A crossing takes 6.3."""
    keys = {"time.stop": 6.3 * crossings, "time.max_dt": 0.05, "output.history_steps": 50}
    history = _run_bodies(lab, {**_plummer_sphere(lab, count), **keys}).table()
    return Outcome({"energy": float(np.abs(history["energy_drift"]).max() / abs(history["potential_energy"][0] / 2))})
