"""The paper's tests of accretion and supernovae, on uniform meshes."""

import math
from typing import Any

import numpy as np

from ..experiments.sinks import LAMBDA, SOUND_SPEED, nested
from ..lab import Settings
from ..outcome import Curve, Figure, Outcome, Plot
from ..units import KM, M_H, MSUN, MYR, PC, G
from .code import Code
from .measures import middle_plane

SUPERNOVA = "examples/supernova.toml"


def shu(code: Code, resolution: int, cells: int) -> Outcome:
    """`resolution` counts the cells in c t0."""
    c, t0 = 2e4, 1e12
    dx = c * t0 / resolution
    end = code.advance("examples/shu.toml", nested(dx, [cells])).end
    exact = code.lab.exact("shu", f"--time={2 * t0}", f"--from={dx / 2}", f"--to={2 * cells * dx}", "--points=20000")
    radius = np.linalg.norm(end.position, axis=0)
    shell = (radius / dx).astype(int).ravel()

    def shell_means(values: Any) -> Any:
        return (np.bincount(shell, values.ravel()) / np.bincount(shell).clip(1))[6 : 2 * resolution]

    density, velocity = (shell_means(np.interp(radius, exact["r"], exact[name])) for name in ("density", "velocity"))
    inflow = shell_means((end.momentum * end.position).sum(0) / (radius * end.density))
    values = {
        "density": np.abs(shell_means(end.density) / density - 1).max(),
        "velocity": np.abs((inflow - velocity) / np.maximum(np.abs(velocity), c)).max(),
        "mass": end.sink_mass() / (0.975 * c**3 * 2 * t0 / G),
    }
    r = shell_means(radius)
    panels = [
        Plot("radius [cm]", label, [Curve(code.name, r, found, "o"), Curve("Shu", r, theory, "-", True)])
        for label, found, theory in [
            ("density [g/cm³]", shell_means(end.density), density),
            ("radial velocity [cm/s]", inflow, velocity),
        ]
    ]
    return Outcome(values, [Figure("shu", "The isothermal sphere at 2e12 s, in shells.", panels)])


def _late_rate(code: Code, case: str, keys: Settings, duration: float) -> tuple[float, float]:
    """The sink's gain per time in the second half of a run, and its mean mass then."""
    half, whole = (code.advance(case, {**keys, "time.stop": part * duration}).end.sink_mass() for part in (0.5, 1))
    return 2 * (whole - half) / duration, (whole + half) / 2


def bondi(code: Code, ratios: list[float], cells: int) -> Outcome:
    """A ratio is r_B / dx."""
    dx, values = 1.21e19 / 32, {}
    for ratio in ratios:
        keys = {**nested(dx, [cells]), "initial.mass": ratio * dx * SOUND_SPEED**2 / G}
        rate, mass = _late_rate(code, "examples/bondi.toml", keys, 12 * dx / SOUND_SPEED)
        values[f"rate_{ratio:g}"] = rate / (4 * math.pi * LAMBDA * 1e-25 * (G * mass) ** 2 / SOUND_SPEED**3)
    return Outcome(values)


def bondi_hoyle(code: Code, resolution: float, cells: int) -> Outcome:
    """`resolution` is r_BH / dx."""
    radius = 50 * 1.21e19 / 160
    keys = nested(radius / resolution, [cells])
    rate, _ = _late_rate(code, "examples/bondi_hoyle.toml", keys, 8 * radius / (3 * SOUND_SPEED))
    return Outcome({"rate": rate / (4 * math.pi * 1e-25 * radius**2 * SOUND_SPEED * math.sqrt(LAMBDA**2 + 9))})


def explosions(places: list[list[float]], n_h: float, dx: float, cells: int, until: float) -> dict[str, object]:
    """Lengths are in pc, and the end in Myr."""
    stars = [{"kind": "star", "position": [x * PC for x in at], "mass": 20 * MSUN, "explodes_at": 0} for at in places]
    return {
        **nested(dx * PC, [cells]),
        "mesh.refine": [],
        "particle": stars,
        "initial.n_H": n_h,
        "time.stop": until * MYR,
    }


ADIABATIC = {"cooling.model": "none", "initial.temperature": 100}


def supernovae(code: Code, places: list[list[float]], cooling: list[list[float]]) -> Outcome:
    """Each row of `cooling` is n_H, dx in pc, the cells, the end in Myr and the momentum in Msun km/s."""
    trial = code.advance(SUPERNOVA, explosions(places, 0.1, 4, 32, 0.04) | ADIABATIC)
    start, end, count = trial.start, trial.end, len(places)
    time, density = 0.04 * MYR, 0.1 * 1.4 * M_H
    exact = code.lab.exact(
        "sedov", f"--time={time}", f"--density={density}", "--energy=1e51", f"--gamma={5 / 3}", "--points=5000"
    )
    sedov = np.sum(4 * np.pi * exact["r"] ** 2 * exact["density"] * exact["velocity"]) * exact["r"][1]
    values: dict[str, float | None] = {
        "energy": np.sum(end.energy - start.energy) * end.dx**3 / (count * 1e51),
        "mass": np.sum(end.density - start.density) * end.dx**3 / (count * 10 * MSUN),
        "sedov": end.radial_momentum / sedov,
        "recoil": float(np.linalg.norm(end.momentum.sum((1, 2, 3))) * end.dx**3 / sedov),
    }
    for n_h, dx, cells, until, momentum in cooling:
        values[f"terminal_{n_h:g}"] = None
        if code.has("cooling"):
            late = code.advance(SUPERNOVA, explosions(places, n_h, dx, int(cells), until)).end
            values[f"terminal_{n_h:g}"] = late.radial_momentum / (momentum * MSUN * KM)
    picture = middle_plane(code, end, end.density, "density [g/cm³]")
    figure = Figure(code.experiment, "Without cooling, at n_H = 0.1 after 40 kyr.", [picture])
    return Outcome(values, [figure], reason="" if code.has("cooling") else code.lacks(["cooling"]))
