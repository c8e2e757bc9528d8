"""Flows whose heat is a small part of their energy: under a strong field, or cold and fast."""

import math
from collections.abc import Sequence

import numpy as np

from ..initial import centres, gas, run_from
from ..lab import Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Plot, Table
from ..snapshot import Array
from .magnetic import BOX, gauss, tube

GAMMA = 5 / 3


def change_of(run: Run, field: str) -> float:
    """Of its integral, from the first snapshot to the last."""
    first, last = (run.snapshot(index).leaves for index in (0, -1))
    return math.fsum([*last[field] * last["dx"] ** 3, *-first[field] * first["dx"] ** 3])


def _colliding(lab: Lab, cells: int, axis: int, frame: float, speed: float, rest: Sequence[float], time: float) -> Run:
    """In a periodic tube. `rest` is the pressure and the three fields."""
    left, right = ([1, frame + sign * speed, 0, 0, *rest] for sign in (1, -1))
    return tube(lab, cells, axis, left, right, {"time.stop": time, "mesh.boundary": "periodic"})


def _along_field(lab: Lab, axis: int, frame: float, cells: int = 64) -> Run:
    """At Mach 3 and beta = 1e-3. A frame of 50 / 3 goes once round the box."""
    return _colliding(lab, cells, axis, frame, 4, [1, math.sqrt(2000), 0, 0], 0.06)


def _blast(lab: Lab, energy: float, time: float, keys: Settings) -> Run:
    """At beta = 1e-4, in an oblique field."""
    blast = {"initial.problem": "sedov", "initial.energy": energy, "initial.pressure": 1, "initial.radius_cells": 3.2}
    return lab.run(BOX, {**blast, "initial.magnetic_field": [334.2, 167.1, 334.2], "time.stop": time, **keys})


def _decaying(lab: Lab, cells: int) -> Run:
    """Turbulence at Mach 2 and a tenth of the Alfven speed."""
    random, place, velocity = np.random.default_rng(1), centres(cells, cells, cells), np.zeros((3, 1, 1, 1))
    for _ in range(20):
        if (k := random.integers(-2, 3, 3)).any():
            across = np.cross(k, random.normal(size=3)) / (k @ k)
            phase = 2 * np.pi * np.tensordot(k, place, 1) + random.uniform(0, 7)
            velocity = velocity + np.multiply.outer(across, np.cos(phase))
    fields = gas(np.ones(place.shape[1:]), velocity / np.sqrt((velocity**2).sum(0).mean()), 0.15)
    return run_from(lab, fields, {"gas.magnetic": True, "initial.magnetic_field": gauss([0, 0, 10]), "time.stop": 1})


def _steepening(lab: Lab, frame: float, time: float) -> Run:
    """A cold wave that becomes a sheet."""
    x = centres(48, 8, 8)[0]
    return run_from(lab, gas(np.ones(x.shape), [frame + np.sin(2 * np.pi * x), 0, 0], 1e-6), {"time.stop": time})


def kept_energy(lab: Lab, more: bool) -> Outcome:
    patch = {"mesh.refine": [{"lower": [0, 0, 0], "upper": [0.25, 0.25, 0.25]}]}
    flows = {  # each with its own energy
        "Shock along a strong field": (_along_field(lab, 0, 0), 9.5 / 64),
        "The same along z, in a moving frame": (_along_field(lab, 2, 50 / 3), 9.5 / 64),
        "Blast in a strong field": (_blast(lab, 1257, 1e-3, {}), 1257),
        "Turbulence in a strong field": (_decaying(lab, 24), 0.5),
        "Cold wave that steepens at 100 times its speed": (_steepening(lab, 100, 0.3), 0.25 / 36),
        "The same at 3 times": (_steepening(lab, 3, 0.4), 0.25 / 36),
        "The same at rest": (_steepening(lab, 0, 0.4), 0.25 / 36),
    }
    if more:
        flows["Weak blast in a strong field"] = _blast(lab, 15, 4e-3, {}), 15
        flows["Strong blast at the corner of a patch"] = _blast(lab, 1257, 1e-3, patch), 1257
    table = Table("The change of the energy over that of the flow.", ["flow", "eden", "eden_conserved"], [])
    values = {"physical": 0.0, "conserved": 0.0, "history": 0.0}
    for name, (run, own) in flows.items():
        physical, conserved = change_of(run, "eden"), change_of(run, "eden_conserved")
        total = run.summary["ledger"]["initial"]["energy"]
        table.rows.append([name, physical / own, conserved / own])
        gaps = physical / own, conserved / total, (physical + run.table()["energy_error"][-1]) / total
        values = {key: max(value, abs(gap)) for (key, value), gap in zip(values.items(), gaps, strict=True)}
    return Outcome(values, tables=[table])


def _profile(run: Run, axis: int) -> tuple[Array, Array, Array]:
    """The place, the density and the pressure along a tube."""
    density, heat = (np.moveaxis(run.snapshot().grid(name), axis, 0)[:, 0, 0] for name in ("density", "eint"))
    return (np.arange(len(density)) + 0.5) / len(density) - 0.5, density, (GAMMA - 1) * heat


def jumps(lab: Lab, cells: list[int]) -> Outcome:
    """The states halfway to each shock. Along the field they are those of gas alone."""
    shock = (GAMMA + 1) + math.sqrt((GAMMA + 1) ** 2 + GAMMA)  # its speed through the stream
    along = {"pressure_64": 0.0, "density_64": 0.0, "pressure_128": 0.0, "density_128": 0.0}
    for count, axis, frame in (64, 0, 0), (64, 2, 50 / 3), (128, 1, 0):
        x, density, pressure = _profile(_along_field(lab, axis, frame, count), axis)
        middle = np.abs(np.abs(x) / (0.06 * (shock - 4)) - 0.5) < 0.15
        for name, ratio in ("density", density * (1 - 4 / shock)), ("pressure", pressure / (1 + 4 * shock)):
            along[f"{name}_{count}"] = max(along[f"{name}_{count}"], abs(ratio[middle].mean() - 1))
    exact, reach, time = 0.00603, 0.1116, 0.1179  # by the jump conditions at 0.3 of the Alfven speed
    across, curves = [], [Curve("exact", [-reach, reach], [exact] * 2, "--", True)]
    for number, count in enumerate(cells):
        x, _, pressure = _profile(_colliding(lab, count, number % 3, 1 / time, 0.3, [5e-5, 0, 1, 0], time), number % 3)
        across.append(abs(np.interp([-reach / 2, reach / 2], x, pressure).mean() / exact - 1))
        curves.append(Curve(f"{count} cells", x[np.abs(x) < 0.2], pressure[np.abs(x) < 0.2]))
    caption = "Streams collide across a field at beta = 1e-4, in a frame that moves at 8.5 times the Alfven speed."
    return Outcome(
        {**along, "across": across[0], "converges": across[-1] / across[0]},
        [Figure("moving_field_shock", caption, [Plot("x [cm]", "pressure [erg/cm³]", curves)])],
    )
