"""Ideal MHD on a uniform mesh. Fields are B / sqrt(4 pi)."""

import math

import numpy as np

from .. import spectral
from ..experiments.hydro import convergence_plot, order
from ..experiments.magnetic import (
    BOX,
    BRIO_WU,
    ROOT_2,
    ROOT_4PI,
    RYU_JONES,
    WAVES,
    exact_ryu_jones,
    gauss,
    oblique,
    plane,
    tube_keys,
)
from ..outcome import Curve, Figure, Outcome, Plot
from .code import Code, Trial
from .measures import beyond_rounding, converging, error_of_wave, line_of, middle_plane


def _travelled(trial: Trial) -> float:
    """The error after three quarters of a period, in a box that is one wavelength along x."""
    start = trial.start.conserved
    exact = np.roll(start, 3 * start.shape[1] // 4, 1)
    return error_of_wave(trial, exact, trial.end.conserved, start.mean((1, 2, 3), keepdims=True))


def linear_waves(code: Code, cells: list[int]) -> Outcome:
    errors = {}
    for mode, (speed, _) in WAVES.items():
        wave = {"initial.problem": "wave", "initial.mode": mode, "initial.magnetic_field": gauss([1, ROOT_2, 0.5])}
        keys = wave | {"time.stop": 0.75 / speed, "mesh.lower": [0] * 3}
        meshes = [{"mesh.cells": [n, 8, 8], "mesh.upper": [1, 8 / n, 8 / n]} for n in cells]
        errors[mode] = [_travelled(code.advance(BOX, keys | mesh)) for mesh in meshes]
    plots = [convergence_plot(cells, {code.name: own}, 2, f"error of the {mode} wave") for mode, own in errors.items()]
    figure = Figure("magnetic_waves", "Linear waves, after three quarters of a period.", plots, 3)
    return Outcome({mode: order(cells, own) for mode, own in errors.items()}, [figure])


def circular_wave(code: Code, cells: list[int]) -> Outcome:
    keys = {"initial.mode": "circular", "initial.amplitude": 0.1, "initial.sound_speed": math.sqrt(0.1 * 5 / 3)}
    errors = [_travelled(code.advance(BOX, {**oblique(n, [1, 0, 0]), **keys, "time.stop": 0.75})) for n in cells]
    return converging(code, cells, errors, "An oblique, circularly polarised Alfven wave.")


def ryu_jones(code: Code, cells: list[int]) -> Outcome:
    errors = []
    for n in cells:
        found = line_of(code.advance(BOX, {**tube_keys(n, 0, *RYU_JONES), "time.stop": 0.2}).end.conserved, 0)
        x, exact = exact_ryu_jones(code.lab, n)
        errors.append(float(np.linalg.norm(np.abs(found - exact).mean(1))))
    panels = [
        Plot("x [cm]", name, [Curve(code.name, x, found[row], "."), Curve("exact", x, exact[row], "-", True)])
        for row, name in {0: "density [g/cm³]", 7: "b_z"}.items()
    ]
    figure = Figure("ryu_jones", f"Tube 2a of Ryu & Jones on {cells[-1]} cells, at t = 0.2 s.", panels)
    return Outcome({"order": order(cells, errors), "error": errors[-1]}, [figure])


def brio_wu(code: Code, cells: list[int]) -> Outcome:
    """Each mesh has twice the cells of the one before it."""
    keys = {"time.stop": 0.1, "gas.gamma": 2}
    lines = [line_of(code.advance(BOX, {**tube_keys(n, 1, *BRIO_WU), **keys}).end.conserved, 1) for n in cells]
    gaps = [float(np.abs(lines[n] - lines[n + 1].reshape(8, -1, 2).mean(2)).mean()) for n in range(len(cells) - 1)]
    profile = Curve(code.name, (np.arange(cells[-1]) + 0.5) / cells[-1] - 0.5, lines[-1][0])
    figure = Figure("brio_wu", "The tube of Brio & Wu at t = 0.1 s.", [Plot("y [cm]", "density [g/cm³]", [profile])])
    return Outcome({"order": order(cells[:-1], gaps)}, [figure])


def field_loop(code: Code, cells: int) -> Outcome:
    keys = {"initial.problem": "field_loop", "initial.velocity": [2, 1, 1], "time.stop": 0.5}
    trial = code.advance(BOX, {**plane(cells), **keys})
    before, after = np.roll(trial.start.field, cells // 2, 2), trial.end.field
    strength = np.hypot(*after[:2])
    values = {"kept": np.sum(after**2) / np.sum(before**2), "across": np.abs(after[2]).max() / np.abs(before).max()}
    values["place"] = np.sum(before * after) / math.sqrt(np.sum(before**2) * np.sum(after**2) or 1)
    picture = middle_plane(code, trial.end, ROOT_4PI * strength, "|B| [G]")
    return Outcome(values, [Figure("field_loop", "A loop of field that the flow has carried obliquely.", [picture])])


def orszag_tang(code: Code, cells: list[int], smooth_until: float) -> Outcome:
    """Before its shocks form, a Fourier series gives the exact solution."""
    x, y = 2 * np.pi * (np.indices((128, 128)) / 128 - 0.5)
    density, zero = 25 / (36 * np.pi), 0 * x
    field = [np.sin(y) / ROOT_4PI, np.sin(2 * x) / ROOT_4PI, zero]
    start = np.array([density + zero, np.sin(y), -np.sin(x), zero, 0.6 * density + zero, *field, zero])
    exact, errors = spectral.evolve(start, smooth_until, 100, 5 / 3, 0)[spectral.DENSITY], []
    for n in cells:
        trial = code.advance("examples/orszag_tang.toml", {**plane(n), "time.stop": smooth_until})
        means = np.broadcast_to(spectral.cell_means(exact, n)[..., None], trial.end.density.shape)
        errors.append(error_of_wave(trial, means, trial.end.density, density))
    outcome = converging(code, cells, errors, f"The vortex of Orszag & Tang at t = {smooth_until} s.")
    late = code.advance("examples/orszag_tang.toml", plane(cells[-1]))
    end = late.end
    outcome.values["asymmetry"] = beyond_rounding(np.abs(np.flip(end.density, (0, 1)) / end.density - 1).max(), end)
    outcome.values["energy"] = abs(end.energy.sum() / late.start.energy.sum() - 1)
    picture = middle_plane(code, end, end.density, "density [g/cm³]")
    outcome.figures.append(Figure("orszag_tang_late", "The same at t = 0.5 s.", [picture]))
    return outcome
