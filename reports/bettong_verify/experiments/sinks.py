"""The paper's three accretion tests, on nested meshes with small levels."""

import math

import numpy as np

from ..lab import Lab, Settings
from ..outcome import Curve, Figure, Outcome, Picture, Plot, Table
from ..snapshot import momentum
from ..units import G

SOUND_SPEED = 18822  # of the Bondi examples
LAMBDA = math.exp(1.5) / 4


def nested(dx: float, cells: list[int]) -> Settings:
    """Centred cubes with these cells per side, the coarsest first. The finest has the spacing dx."""
    halves = [0.5 * n * dx * 2 ** (len(cells) - 1 - level) for level, n in enumerate(cells)]
    regions = [{"level": level, "lower": [-h] * 3, "upper": [h] * 3} for level, h in enumerate(halves)]
    return {
        "mesh.cells": [cells[0]] * 3,
        "mesh.lower": regions[0]["lower"],
        "mesh.upper": regions[0]["upper"],
        "mesh.block": 8 if min(cells) < 64 else 16,
        "mesh.refine": regions[1:],
    }


def shu(lab: Lab, resolution: int, cells: list[int], ranks: int) -> Outcome:
    """`resolution` counts the finest cells in c t0."""
    c, t0 = 2e4, 1e12
    dx = c * t0 / resolution
    run = lab.run("examples/shu.toml", nested(dx, cells), ranks=ranks)
    leaves = run.snapshot().leaves
    radius = np.linalg.norm(leaves["position"], axis=0)
    exact = lab.exact("shu", f"--time={2 * t0}", f"--from={dx / 2}", f"--to={3 * c * t0}", "--points=20000")
    density = np.exp(np.interp(radius, exact["r"], np.log(exact["density"])))
    velocity = np.interp(radius, exact["r"], exact["velocity"])
    our_velocity = np.sum(momentum(leaves) * leaves["position"], axis=0) / (radius * leaves["density"])
    density_error = leaves["density"] / density - 1
    velocity_error = (our_velocity - velocity) / np.maximum(np.abs(velocity), c)

    # As in the paper, profiles are means over shells.
    edges = np.geomspace(8 * dx, 2 * c * t0, 25)
    shell = np.digitize(radius, np.concatenate([dx * np.array([2, 3, 4, 6]), edges]))
    shells = [shell == n for n in range(1, len(edges) + 4) if np.any(shell == n)]
    r, rho, v, d_error, v_error = (
        np.array([np.mean(values[s]) for s in shells])
        for values in (radius, leaves["density"], our_velocity, density_error, velocity_error)
    )
    sink = run.table("sinks")
    mass = 0.975 * c**3 * (t0 + sink["time"]) / G
    inside = (radius >= 8 * dx) & (radius <= 2 * c * t0)
    values = {
        "density": float(np.abs(d_error[r > 8 * dx]).max()),
        "velocity": float(np.abs(v_error[r > 8 * dx]).max()),
        "mass": float(np.abs(sink["mass"] / mass - 1).max()),
        "worst_cell_density": float(np.abs(density_error[inside]).max()),
        "worst_cell_velocity": float(np.abs(velocity_error[inside]).max()),
    }
    theory = {name: Curve("Shu", exact["r"][::20], exact[name][::20], "-", True) for name in ("density", "velocity")}
    panels = [
        Plot("radius [cm]", "density [g/cm³]", [theory["density"], Curve("Bettong", r, rho, "o")], "xy"),
        Plot("radius [cm]", "radial velocity [cm/s]", [theory["velocity"], Curve("Bettong", r, v, "o")], "x"),
        Plot(
            "time [s]",
            "sink mass [g]",
            [Curve("Shu", t0 + sink["time"], mass, "-", True), Curve("Bettong", t0 + sink["time"], sink["mass"], "--")],
        ),
    ]
    caption = f"The isothermal sphere at 2e12 s, with finest cells of c t₀ / {resolution} and levels of {cells} cells."
    return Outcome(values, [Figure("shu", caption, panels, 3)])


def bondi(lab: Lab, runs: list[list[float]], ranks: int, ambient: str = "") -> Outcome:
    """Each run is r_B / dx, r_K / dx and the number of levels."""
    dx = 1.21e19 / 32
    values: dict[str, float] = {}
    panels: dict[float, Plot] = {}
    for ratio, kernel, levels in runs:
        radius = ratio * dx
        bondi_time = radius / SOUND_SPEED
        duration = max(10 * bondi_time, 12 * dx / SOUND_SPEED)  # sound must cross the kernel a few times
        settings = {
            "initial.mass": radius * SOUND_SPEED**2 / G,
            "sink.kernel_radius": kernel,
            **({"sink.ambient_density": ambient} if ambient else {}),
            "time.stop": duration,
            "output.history_steps": 2,
        }
        sink = lab.run("examples/bondi.toml", {**nested(dx, [32] * int(levels)), **settings}, ranks=ranks).table(
            "sinks"
        )
        # The sink grows by up to 3%, so the formula takes its present mass.
        rate = sink["accretion_rate"] / (4 * math.pi * LAMBDA * 1e-25 * (G * sink["mass"]) ** 2 / SOUND_SPEED**3)
        values[f"rate_{ratio:g}_kernel_{kernel:g}"] = float(np.mean(rate[sink["time"] > 0.8 * duration]))
        theory = Curve("Bondi", [0, duration / bondi_time], [1, 1], "--", True)
        plot = panels.setdefault(ratio, Plot("time / t_B", "rate / Bondi rate", [theory], title=f"r_B = {ratio:g} dx"))
        plot.curves.append(Curve(f"r_K = {kernel:g} dx", sink["time"][1:] / bondi_time, rate[1:]))
    caption = f'Bondi accretion with sink.ambient_density = "{ambient}".' if ambient else "Bondi accretion."
    table = Table(
        caption,
        ["r_B / dx", "r_K / dx", "steady rate over Bondi's"],
        [[*run[:2], rate] for run, rate in zip(runs, values.values(), strict=True)],
    )
    return Outcome(values, [Figure(f"bondi_{ambient or 'bondi'}", caption, list(panels.values()), 3)], [table])


def bondi_hoyle(lab: Lab, resolution: float, cells: list[int], times: list[float], ranks: int) -> Outcome:
    """`resolution` is r_BH / dx. `times`, in r_BH / v, say when the last two levels join, the mean starts and it ends.

    The wake takes about 12 r_BH / v to form, far outside those levels, which would make the step 8 times shorter.
    """
    radius = 50 * 1.21e19 / 160
    crossing = radius / (3 * SOUND_SPEED)
    refined, steady, duration = times
    case, mesh = "examples/bondi_hoyle.toml", nested(radius / resolution, cells)
    coarse = {**mesh, "mesh.refine": mesh["mesh.refine"][:-2]}
    wake = lab.run(case, {**coarse, "time.stop": refined * crossing}, ranks=ranks)
    run = lab.run(case, {**mesh, "time.stop": duration * crossing}, ranks=ranks, restart=wake.snapshot_paths()[-1])
    before, after = wake.table("sinks"), run.table("sinks")
    sink = {name: np.concatenate([before[name], after[name]]) for name in after}
    formula = 4 * math.pi * 1e-25 * radius**2 * SOUND_SPEED * math.sqrt(LAMBDA**2 + 9)
    time = sink["time"] / crossing
    gained = sink["mass"][-1] - np.interp(steady, time, sink["mass"])
    theory = Curve("1.17 ± 15%", [0, duration], [1.17, 1.17], "--", True, band=0.15)
    snapshot = run.snapshot()
    reach = min(3 * radius, snapshot.upper[0])
    panels: list[Plot | Picture] = [
        Plot("time / t_BH", "rate / formula", [theory, Curve("Bettong", time, sink["accretion_rate"] / formula)]),
        Picture(
            "x / r_BH",
            "y / r_BH",
            "density [g/cm³]",
            snapshot.image("density", 2, reach),
            (-reach / radius, reach / radius) * 2,
            log=True,
        ),
    ]
    caption = (
        f"Bondi-Hoyle accretion at Mach 3, with r_BH = {resolution:g} dx from t = {refined:g} t_BH on. "
        f"The mean starts at {steady:g} t_BH."
    )
    rate = float(gained / ((duration - steady) * crossing * formula))
    return Outcome({"rate": rate}, [Figure("bondi_hoyle", caption, panels)])
