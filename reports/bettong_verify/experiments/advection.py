"""What the flow only carries must neither grow nor leave its range."""

import math

import numpy as np

from ..initial import centres, gas, run_from
from ..lab import Lab, Run, Settings
from ..outcome import Outcome, Table
from ..snapshot import Array
from .magnetic import gauss

SOUND = 3 / 5  # the pressure at which gas of density 1 has a sound speed of 1
FIELD: Settings = {"gas.magnetic": True, "initial.magnetic_field": gauss([0.3, -0.2, 0.4])}
MEDIA: dict[str, Settings] = {"gas": {}, "field": FIELD}


def _carried(lab: Lab, density: Array, direction: Array, keys: Settings) -> Array:
    """After 480 cells along each axis of `direction` at Mach 30, which is ten crossings of a box of 48."""
    velocity = 30 * direction / np.linalg.norm(direction)
    settings = {"time.stop": 480 / np.abs(velocity).max(), "output.history_steps": 10000, **keys}
    return run_from(lab, gas(density, velocity, SOUND), settings, len(density)).snapshot().grid("density")


def _box(direction: Array, period: int) -> list[int]:
    """The smallest that holds whole periods."""
    return [math.lcm(period, 8) if part else 8 for part in direction]


def _kept(before: Array, after: Array) -> list[float]:
    """Of the height, and of the root mean square."""
    return [float(np.ptp(after) / np.ptp(before)), float(after.std() / before.std())]


def fast_flow(lab: Lab, waves: list[list[str | int]]) -> Outcome:
    """Each wave is a medium, its direction such as "xyz", and the cells of its wavelength along each of those axes."""
    table = Table(
        "Waves of density after 480 cells at Mach 30.", ["", "along", "cells", "height", "root mean square"], []
    )
    values = {"growth": -1.0, "kept": 1.0, "extreme": 0.0}
    for medium, axes, period in waves:
        direction = np.array([axis in str(axes) for axis in "xyz"], float)
        index = np.indices(_box(direction, int(period)))
        before = 1 + 0.1 * np.cos(2 * np.pi * np.tensordot(direction, index, 1) / int(period))
        kept = _kept(before, _carried(lab, before, direction, MEDIA[str(medium)]))
        table.rows.append([str(medium), str(axes), int(period), *kept])
        values["growth"] = max(values["growth"], max(kept) - 1)
        if period == 12 and direction.sum() == 1:
            values["kept"] = min(values["kept"], *kept)
    for medium, along, period in [("gas", [0, 0, 1], 48), ("field", [-1, 0, 0], 48), ("gas", [1, -1, 1], 16)]:
        direction = np.array(along, float)
        is_dense = np.tensordot(direction, np.indices(_box(direction, period)), 1) % period < period / 2
        after = _carried(lab, np.where(is_dense, 10.0, 1.0), direction, MEDIA[medium])
        values["extreme"] = max(values["extreme"], after.max() / 10 - 1, 1 - after.min())
    return Outcome(values, tables=[table])


def resting_sound(lab: Lab, steps: int) -> Outcome:
    """Waves along the diagonal are the fastest on the mesh, so a scheme in time amplifies them first."""
    table = Table(f"Sound along the diagonal after {steps} steps.", ["cells", "height", "root mean square"], [])
    for cells in (8, 16):
        keys = {"mesh.cells": [cells] * 3, "mesh.block": cells, "time.stop": 1e9, "time.max_steps": steps}
        run = lab.run("examples/wave.toml", keys)
        table.rows.append([cells, *_kept(*(run.snapshot(index).grid("density") for index in (0, -1)))])
    return Outcome({"growth": max(float(row[2]) for row in table.rows) - 1}, tables=[table])


def _concentrations(run: Run, count: int) -> list[Array]:
    """For each snapshot, as [scalar, leaf]."""
    every = [run.snapshot(index).leaves for index in range(len(run.snapshot_paths()))]
    return [np.array([cells[f"scalar_{n}"] / cells["density"] for n in range(count)]) for cells in every]


def scalars(lab: Lab) -> Outcome:
    patch = {"mesh.block": 8, "mesh.refine": [{"lower": [0.5, 0.5, 0.5], "upper": [1, 1, 1]}]}
    x, y, z = centres(16, 16, 16) - 0.5
    ranges = np.array([[0, 1], [0.2, 0.3], [-5, 40]])
    ball = np.where(x * x + y * y + z * z < 0.25**2, 100.0, 1.0)
    dyes = [np.where(side < 0, most, least) for side, (least, most) in zip((x, y + z, x * y), ranges, strict=True)]
    table = Table("A dense ball at Mach 40 along the diagonal.", ["", "beyond the range", "least density"], [])
    changes: dict[str, Settings] = {**MEDIA, "rk3": {"time.integrator": "rk3"}, "through a patch": patch}
    for name, keys in changes.items():
        run = run_from(
            lab, gas(ball, (30, 30, 30), 1, dyes), {"time.max_steps": 60, "output.snapshot_steps": 3, **keys}
        )
        beyond = max(
            ((np.abs(c - ranges.mean(1)[:, None]).max(1)) / np.ptp(ranges, axis=1)).max()
            for c in _concentrations(run, 3)
        )
        thinnest = min(run.snapshot(n).leaves["density"].min() for n in range(len(run.snapshot_paths())))
        table.rows.append([name, beyond - 0.5, thinnest])

    x, y, _ = centres(32, 32, 8)
    disc = 1.0 * (np.hypot(x - 0.5, y - 0.5) < 0.25)
    left = (1 - disc) * (x < 0.5)
    velocity = (np.sin(2 * np.pi * y) + 0.3, np.sin(2 * np.pi * x), 0)
    stirred = gas(1 + disc, velocity, 5, [disc, x, left, 1 - disc - left])
    moving = {"mesh.block": 8, "refinement": {"max_level": 1, "density_gradient": 0.25, "buffer": 0}}
    gaps, beyond = [], max(float(row[1]) for row in table.rows)
    for keys in ({}, FIELD, moving):
        run = run_from(lab, stirred, {"gas.mass_fractions": [0, 2, 3], "time.stop": 0.15, **keys})
        last = _concentrations(run, 4)[-1]
        gaps.append(np.abs(last[[0, 2, 3]].sum(0) - 1).max())
        beyond = max(beyond, np.abs(last - 0.5).max() - 0.5)
    values = {"range": beyond, "thinnest": min(float(row[2]) for row in table.rows), "sum": max(gaps)}
    return Outcome(values, tables=[table])
