"""Ionising radiation. Unless a setting says otherwise, the star is in the corner of an octant of 32^3 cells."""

import math
from dataclasses import dataclass

import numpy as np

from ..initial import centres, gas, write_start
from ..lab import Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Picture, Plot
from ..snapshot import Array, momentum
from ..units import KM, KPC, M_H, MYR, PC

CASE = "reports/cases/light.toml"
LIGHT_SPEED = 300 * KM
PHOTON_MOMENTUM = 18 * 1.602176634e-12 / 2.99792458e10
OCTANT = [["symmetry", "outflow"]] * 3
NO_FORCE = {"radiation.dust": 0, "radiation.force": False}
FROZEN = {"gas.frozen": True, "initial.temperature": 100}


@dataclass
class Lit:
    """The leaf cells as the star sees them. An octant counts eight times."""

    run: Run
    cells: dict[str, Array]
    offset: Array
    radius: Array
    volume: Array

    @property
    def ionised_radius(self) -> float:
        return float((3 / (4 * math.pi) * (self.cells["ionised_fraction"] * self.volume).sum()) ** (1 / 3))

    def shell_radius(self, n_h: float) -> float:
        return float(np.average(self.radius, weights=(self.cells["n_H"] - n_h).clip(0) * self.volume))

    @property
    def radial_momentum(self) -> float:
        return float(((momentum(self.cells) * self.offset).sum(0) / self.radius * self.volume).sum())


def _geometry(setting: str, side: float, cells: int) -> tuple[Settings, Array]:
    """The setting "refined" has half the cells, and refines the inner eighth. "off centre" is a whole box like that.
    In "coarse" one octant alone has the patch, and the star lies in the coarse cells beside its corner."""
    keys = {"mesh.cells": [cells] * 3, "mesh.lower": [0] * 3, "mesh.upper": [side] * 3, "mesh.boundary": OCTANT}
    patch = {"mesh.block": 8, "mesh.refine": [{"lower": [0] * 3, "upper": [0.49 * side] * 3}]}
    if setting == "refined":
        return {**keys, **patch, "mesh.cells": [cells // 2] * 3}, np.zeros(3)
    if setting == "off centre":
        patch["mesh.refine"] = [{"lower": [-0.49 * side] * 3, "upper": [0.49 * side] * 3}]
    if setting in ("off centre", "coarse"):
        whole = {"mesh.lower": [-side] * 3, "mesh.boundary": "outflow"}
        return {**keys, **patch, **whole}, side * np.array([-0.031, 0.012, -0.02])
    return keys, np.zeros(3)


def _shine(lab: Lab, setting: str, side: float, rate: float, keys: Settings, cells: int = 32) -> Lit:
    mesh, place = _geometry(setting, side, cells)
    copies = 1 if place.any() else 8
    star = {"particle": [{"kind": "star", "mass": 1e33, "age": 0, "position": place.tolist()}]}
    run = lab.run(CASE, {**mesh, **star, "radiation.photon_rate": rate / copies, **keys})
    leaves = run.snapshot().leaves
    offset = leaves["position"] - place[:, None]
    return Lit(run, leaves, offset, np.linalg.norm(offset, axis=0), copies * leaves["dx"] ** 3)


def _balances(lab: Lab) -> dict[str, float]:
    runs = [run for run in lab.runs if "radiation" in run.summary]
    return {
        "photons": max(run.summary["radiation"]["relative_residual"] for run in runs),
        "residual": max(run.residual for run in runs),
    }


def _worst(ratios: list[float]) -> float:
    return max(ratios, key=lambda ratio: abs(ratio - 1))


def stromgren(lab: Lab, settings: list[str]) -> Outcome:
    """Test 1 of Iliev et al. (2006). The radii are those of a ray in one dimension, at the retarded time."""
    exact = {30: 2.898, 100: 4.314, 200: 5.007, 500: 5.482}
    keys = {
        **FROZEN,
        **NO_FORCE,
        "initial.n_H": 1e-3,
        "radiation.recombination": 2.59e-13,
        "radiation.cross_section": 6.3e-18,
    }
    radii = {
        setting: [
            _shine(lab, setting, 6.6 * KPC, 5e48, {**keys, "time.stop": t * MYR}).ionised_radius / KPC for t in exact
        ]
        for setting in settings
    }
    values = {f"radius_{t}": _worst([own[n] / r for own in radii.values()]) for n, (t, r) in enumerate(exact.items())}
    curves = [Curve(setting, list(exact), own, "o") for setting, own in radii.items()]
    plot = Plot(
        "time [Myr]", "radius [kpc]", [*curves, Curve("ray", list(exact), list(exact.values()), "-", True, 0.02)]
    )
    return Outcome(values | _balances(lab), [Figure("stromgren", "An ionisation front in frozen gas.", [plot])])


def _d_type(times: Array, stromgren_radius: float, sound: float, inertia: float) -> Array:
    return np.asarray(stromgren_radius * (1 + 7 * inertia * sound * times / (4 * stromgren_radius)) ** (4 / 7))


def starbench(lab: Lab, settings: list[str], times: list[float]) -> Outcome:
    """The early phase of Bisbas et al. (2015)."""
    keys = {**NO_FORCE, "initial.n_H": 3113, "initial.temperature": 100, "radiation.recombination": 2.7e-13}
    keys |= {
        "radiation.cross_section": 6.3e-18,
        "radiation.ionised_temperature": 13345,
        "radiation.neutral_sound_speed": 0.91 * KM,
    }
    spitzer, hosokawa = (_d_type(np.array(times) * MYR, 0.314 * PC, 12.85 * KM, w) for w in (1, math.sqrt(4 / 3)))
    fronts, shells = [], []
    curves = [
        Curve("Spitzer", times, spitzer / PC, "-", True),
        Curve("Hosokawa & Inutsuka", times, hosokawa / PC, "--", True),
    ]
    for setting in settings:
        runs = [_shine(lab, setting, 1.5 * PC, 1e49, {**keys, "time.stop": t * MYR}) for t in times]
        front, shell = np.array([[own.ionised_radius, own.shell_radius(3113)] for own in runs]).T
        fronts += (front / spitzer).tolist()
        shells += (shell / hosokawa).tolist()
        curves += [
            Curve(f"front, {setting}", times, front / PC, "o"),
            Curve(f"shell, {setting}", times, shell / PC, "s"),
        ]
    figure = Figure("starbench", "The expansion of an HII region.", [Plot("time [Myr]", "radius [pc]", curves)])
    return Outcome({"front": _worst(fronts), "shell": _worst(shells), **_balances(lab)}, [figure])


def cooling_region(lab: Lab) -> Outcome:
    """The same with cooling and the defaults; and with a Stromgren radius of a third of a cell."""
    keys = {**NO_FORCE, "initial.n_H": 3113, "initial.temperature": "equilibrium", "cooling.model": "ism"}
    fine = _shine(lab, "octant", 1.5 * PC, 1e49, {**keys, "time.stop": 0.14 * MYR})
    coarse = _shine(lab, "octant", 15 * PC, 1e49, {**keys, "time.stop": 6 * MYR}, 16)
    values = {
        "resolved": fine.shell_radius(3113) / (1.261 * PC),
        "unresolved": coarse.shell_radius(3113) / (10.24 * PC),
    }
    return Outcome(values | _balances(lab))


def inverse_square(lab: Lab, settings: list[str]) -> Outcome:
    keys = {
        **FROZEN,
        **NO_FORCE,
        "initial.n_H": 1,
        "radiation.cross_section": 0,
        "time.stop": 4 * 32 * PC / LIGHT_SPEED,
    }
    means, worst = [], []
    for setting in settings:
        lit = _shine(lab, setting, 32 * PC, 1e49, keys)
        shell = np.abs(lit.radius - 16 * PC) < 0.5 * lit.cells["dx"]
        ratio = (4 * math.pi * lit.radius**2 * LIGHT_SPEED * lit.cells["photons"] / 1e49)[shell]
        means.append(float(np.average(ratio, weights=(lit.volume / lit.cells["dx"])[shell])))
        worst.append(float(np.abs(ratio - 1).max()))
    return Outcome({"mean": _worst(means), "cells": max(worst), **_balances(lab)})


def dust(lab: Lab, settings: list[str]) -> Outcome:
    """The steady force on frozen gas, and the share of hydrogen in a dusty sphere (Petrosian 1972)."""
    crossing, values = 32 * PC / LIGHT_SPEED, {}
    for path in (0.01, 1, 4):
        keys = {**FROZEN, "initial.n_H": 1, "radiation.cross_section": 0, "radiation.dust": 1 / (path * PC)}
        forces = []
        for setting in settings:
            early, late = (_shine(lab, setting, 32 * PC, 1e45, {**keys, "time.stop": n * crossing}) for n in (1.5, 2))
            forces.append((late.radial_momentum - early.radial_momentum) / (0.5 * crossing * 1e45 * PHOTON_MOMENTUM))
        values[f"force_{path}"] = _worst(forces)
    keys = {**FROZEN, "initial.n_H": 100, "radiation.force": False}
    early, late = (_shine(lab, settings[0], 4 * PC, 1e49, {**keys, "time.stop": t * MYR}) for t in (0.045, 0.05))
    taken = {
        name: late.run.summary["radiation"][name] - early.run.summary["radiation"][name]
        for name in ("hydrogen", "emitted")
    }
    return Outcome({**values, "hydrogen": taken["hydrogen"] / taken["emitted"], **_balances(lab)})


def shadow(lab: Lab) -> Outcome:
    """An opaque ball with a radius of 4 cells, 12 away."""
    position, values, panels = 32 * centres(32, 32, 32), {}, []
    for name, direction in (("axis", np.array([1, 0, 0])), ("diagonal", np.ones(3) / math.sqrt(3))):
        is_ball = np.linalg.norm(position.T - 12 * direction, axis=-1).T < 4
        density = 1.4 * M_H * np.where(is_ball, 1, 1e-8)
        start = write_start(lab, gas(density, [0, 0, 0], 1e10 * density), 32 * PC)
        keys = {"initial.problem": "snapshot", "initial.file": str(start), "gas.frozen": True, "radiation.force": False}
        keys |= {"radiation.cross_section": 0, "radiation.dust": 1e3 / PC, "time.stop": 4 * 32 * PC / LIGHT_SPEED}
        lit = _shine(lab, "octant", 32 * PC, 1e49, keys)
        behind = np.argmin(np.linalg.norm(lit.offset.T - 23.5 * PC * direction, axis=1))
        values[name] = float((4 * math.pi * lit.radius**2 * LIGHT_SPEED * lit.cells["photons"])[behind] / 1e49)
        share = 4 * math.pi * PC**2 * (position**2).sum(0) * LIGHT_SPEED * lit.run.snapshot().grid("photons") / 1e49
        plane, height = (
            (share[:, :, 0].T, 32.0) if name == "axis" else (np.diagonal(share, 0, 1, 2).T, 32 * math.sqrt(2))
        )
        panels.append(
            Picture("x [cells]", "across [cells]", "photons over the free ones", plane, (0, 32, 0, height), title=name)
        )
    return Outcome(values | _balances(lab), [Figure("shadow", "The shadows of an opaque ball.", panels)])


def force_shell(lab: Lab, settings: list[str]) -> Outcome:
    """Dust takes all light in a thin shell of cold gas, which gains the momentum of the photons that have arrived."""
    force, density, stop = 1e50 * PHOTON_MOMENTUM, 1000 * 1.4 * M_H, 0.08 * MYR
    keys = {"initial.n_H": 1000, "initial.temperature": 10, "radiation.neutral_sound_speed": 0.3 * KM}
    keys |= {"radiation.cross_section": 0, "radiation.dust": 2e-20, "time.stop": stop}
    keys["radiation.recombination"] = 2.59e-13  # or else the shock would ionise the shell
    # (4 pi / 3) rho R^3 dR/dt = F (t - R / c_r)
    radius, step = 1e-3 * PC, stop / 1e5
    for time in np.arange(0.5, 1e5) * step:
        radius = (radius**4 + 3 * force * max(time - radius / LIGHT_SPEED, 0) * step / (math.pi * density)) ** 0.25
    runs = [_shine(lab, setting, 1.5 * PC, 1e50, keys) for setting in settings]
    values = {
        "radius": _worst([own.shell_radius(1000) / radius for own in runs]),
        "momentum": _worst([own.radial_momentum / (force * (stop - radius / LIGHT_SPEED)) for own in runs]),
    }
    return Outcome(values | _balances(lab))
