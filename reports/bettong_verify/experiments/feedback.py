"""Stellar winds and protostellar jets."""

import json
import math
from dataclasses import dataclass

import numpy as np

from ..lab import ROOT, Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Plot, Table
from ..snapshot import Array, momentum
from ..units import MSUN, PC, YR

SPEED = 10  # of reports/cases/wind.toml
FRAME = (0.9, -0.4, 0.3)
OFF_CENTRE = (0.013, -0.021, 0.007)


@dataclass
class Surroundings:
    """The leaf cells as the star sees them. An octant counts eight times."""

    run: Run
    radius: Array
    volume: Array
    density: Array
    speed: Array
    pressure: Array


def _blow(lab: Lab, setting: str, cells: int, rate: float, keys: Settings) -> Surroundings:
    """`cells` span a length of 2. The star is in the corner of an octant, or moves off centre beside a finer level."""
    is_octant = setting == "octant"
    frame = np.array(FRAME) * keys.get("initial.velocity", 1) * (not is_octant)
    place = np.zeros(3) if is_octant else OFF_CENTRE - frame * keys["time.stop"]
    mesh: dict[str, object] = {"mesh.cells": [cells] * 3}
    if is_octant:
        mesh = {"mesh.cells": [cells // 2] * 3, "mesh.lower": [0] * 3, "mesh.boundary": [["symmetry", "outflow"]] * 3}
    if setting == "refined":
        mesh |= {"mesh.block": 8, "mesh.refine": [{"lower": [0.25, -0.25, -0.25], "upper": [1, 0.25, 0.25]}]}
    star = {"kind": "star", "mass": 100, "age": 0, "position": place.tolist(), "velocity": frame.tolist()}
    keys = {**keys, **mesh, "particle": [star], "initial.velocity": frame.tolist()}
    run = lab.run("reports/cases/wind.toml", {**keys, "winds.mass_rate": rate / (8 if is_octant else 1)})
    leaves, last = run.snapshot().leaves, run.snapshot().particles
    offset = leaves["position"] - np.array([last[axis] for axis in "xyz"])
    radius = np.linalg.norm(offset, axis=0)
    speed = ((momentum(leaves) / leaves["density"] - frame[:, None]) * offset).sum(0) / radius
    volume = leaves["dx"] ** 3 * (8 if is_octant else 1)
    return Surroundings(run, radius, volume, leaves["density"], speed, 2 / 3 * leaves["eint"])


def _profile(gas: Surroundings, values: Array, width: float) -> tuple[Array, Array]:
    """Means over shells, out to the nearest boundary."""
    inside = gas.radius < 0.98
    shell = (gas.radius[inside] / width).astype(int)
    volume, radius, mean = (np.bincount(shell, (gas.volume * own)[inside]) for own in (1, gas.radius, values))
    return radius[volume > 0] / volume[volume > 0], mean[volume > 0] / volume[volume > 0]


def free_wind(lab: Lab, settings: list[str]) -> Outcome:
    rate, cells, means, worst, curves = 0.02, 32, [], [], []
    for setting in settings:
        gas = _blow(lab, setting, cells, rate, {"initial.density": 1e-8, "initial.pressure": 1e-12, "time.stop": 0.4})
        ratios = [gas.density * 4 * math.pi * gas.radius**2 * SPEED / rate, gas.speed / SPEED]
        for ratio in ratios:
            for shell in (np.abs(gas.radius * cells / 2 - n) < 0.5 for n in (6, 12)):
                means.append(abs(np.average(ratio[shell], weights=gas.volume[shell]) - 1))
                worst.append(np.abs(ratio[shell] - 1).max())
        curves.append(Curve(setting, *_profile(gas, ratios[0], 2 / cells), "o-"))
    plot = Plot("radius", "density over the free wind's", [*curves, Curve("exact", [0, 1], [1, 1], "-", True, 0.03)])
    values = {"mean": float(max(means)), "cells": float(max(worst))}
    return Outcome(values, [Figure("free_wind", "A wind into a vacuum. Its kernel ends at a radius of 0.19.", [plot])])


def bubble(lab: Lab, settings: list[str]) -> Outcome:
    rate, exact = 0.02, 0.8837 * (0.02 * SPEED**2 / 2) ** 0.2
    errors, curves = [], []
    for setting in settings:
        gas = _blow(lab, setting, 64, rate, {"initial.pressure": 1e-4, "time.stop": 1, "initial.velocity": 0.3})
        radius, pressure = _profile(gas, gas.pressure, 1 / 64)
        last = np.flatnonzero(pressure > 0.105)[-1]
        errors.append(float(np.interp(0.105, pressure[[last + 1, last]], radius[[last + 1, last]]) / exact))
        curves.append(Curve(setting, radius, pressure))
    plot = Plot("radius", "pressure", [*curves, Curve("exact shock", [exact] * 2, [0, 0.25], "--", True)])
    values = {"radius": max(errors, key=lambda ratio: abs(ratio - 1))}
    return Outcome(values, [Figure("bubble", "The bubble of a wind in gas that does not cool.", [plot])])


def shell(lab: Lab, settings: list[str]) -> Outcome:
    rate, exact = 0.1, 0.7974
    radii, momenta, curves = [], [], []
    for setting in settings:
        gas = _blow(lab, setting, 64, rate, {"gas.sound_speed": 0.02, "time.stop": 1, "initial.velocity": 0.3})
        radii.append(float(np.average(gas.radius, weights=(gas.density - 1).clip(0) * gas.volume) / exact))
        momenta.append(float((gas.density * gas.speed * gas.volume).sum() / (rate * SPEED)))
        curves.append(Curve(setting, *_profile(gas, gas.density, 1 / 64)))
    plot = Plot("radius", "density", [*curves, Curve("exact shell", [exact] * 2, [0, 6], "--", True)])
    values = {
        name: max(own, key=lambda ratio: abs(ratio - 1)) for name, own in (("radius", radii), ("momentum", momenta))
    }
    return Outcome(values, [Figure("shell", "The shell that a wind's momentum drives in isothermal gas.", [plot])])


def unresolved_wind(lab: Lab) -> Outcome:
    """A star of 50 Msun in dense gas that cools, on cells of 1 pc."""
    keys = {"mesh.lower": [-16 * PC] * 3, "mesh.upper": [16 * PC] * 3, "time.stop": 3e5 * YR, "cooling.model": "ism"}
    keys |= {"initial.density": 2.34e-21, "initial.temperature": "equilibrium", "winds.speed": 3.5e8}
    run = lab.run(
        "reports/cases/wind.toml",
        {**keys, "particle": [{"kind": "star", "mass": 50 * MSUN, "age": 0, "position": [0] * 3}]},
    )
    lost = 50 * MSUN - run.snapshot().particles["mass"][0]
    return Outcome({"momentum": float(run.table()["radial_momentum"][-1] / (lost * 3.5e8))})


def shu_jets(lab: Lab) -> Outcome:
    keys = {"mesh.cells": [32] * 3, "mesh.block": 16, "mesh.refine": [], "jets.enabled": True, "time.max_steps": 100}
    run = lab.run("examples/shu.toml", {**keys, "initial.spin": [1e53, 2e53, -2e53]})
    gain = run.snapshot().particles["mass"].sum() - run.snapshot(0).particles["mass"].sum()
    return Outcome({"kept": float(gain / run.summary["ledger"]["gauges"]["mass_to_stars"]), "residual": run.residual})


def jets_in_a_core(lab: Lab, cells: list[int], seeds: int) -> Outcome:
    folder = lab.work / "study-jets"
    options = ["--cells", ",".join(map(str, cells)), "--seeds", seeds, "--vary", "jets.enabled=false,true"]
    lab.call("study", ROOT / "examples/jets.toml", "--output", folder, *options)
    studies = json.loads((folder / "study.json").read_text())["variations"]["jets.enabled"]
    masses = {name: studies[word]["quantities"]["sink_mass"] for name, word in (("no jets", "false"), ("jets", "true"))}
    curves, rows = [], []
    for name, mass in masses.items():
        values = np.array(mass["values"]) / MSUN
        curves.append(Curve(name, cells, values.mean(1), "o-", errors=values.std(1, ddof=1) / math.sqrt(seeds)))
        rows.append(
            [name, mass["value"] / MSUN, "none" if mass["error"] is None else mass["error"] / MSUN, mass["verdict"]]
        )
    figure = Figure(
        "jets_in_a_core",
        "The mass in sinks, with the standard error of the seeds.",
        [Plot("cells", "mass [Msun]", curves)],
    )
    table = Table("The mass in sinks, as bettong study judges it", ["", "Msun", "error bar", "verdict"], rows)
    return Outcome({"ratio": masses["jets"]["value"] / masses["no jets"]["value"]}, [figure], [table])
