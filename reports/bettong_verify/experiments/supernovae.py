"""The paper's supernova tests."""

import numpy as np

from ..lab import Lab, NotRun, Run, Settings
from ..outcome import Curve, Figure, Outcome, Picture, Plot, Table
from ..snapshot import Snapshot
from ..units import KM, M_H, MSUN, MYR, PC


def terminal_momentum(run: Run) -> float:
    """In Msun km/s."""
    return float(run.summary["peak_radial_momentum"] / (MSUN * KM))


def medium(n_h: float) -> Settings:
    """The run lasts 11 shell-formation times of 4.4e4 n^-0.55 yr."""
    return {"initial.n_H": n_h, "time.stop": 0.5 * MYR * n_h**-0.55, "output.history_steps": 4}


def single(lab: Lab, densities: list[float], schemes: list[str], tabulated: bool = False) -> Outcome:
    cooling: Settings = {}
    if tabulated:
        if not lab.grackle_table:
            raise NotRun("needs --grackle-table")
        cooling = {"cooling.model": "grackle", "cooling.table": str(lab.grackle_table), "cooling.heating": 2e-26}
    expected = [2.8e5 * n**-0.17 for n in densities]
    momenta = [Curve("2.8e5 n^-0.17 ± 25%", densities, expected, "_--", True, band=0.25)]
    temperatures = []
    values = {}
    for scheme in schemes:
        runs = [
            lab.run("examples/supernova.toml", {**medium(n), **cooling, "supernova.scheme": scheme}) for n in densities
        ]
        label = "three regimes" if scheme == "regimes" else "thermal only"
        momenta.append(Curve(label, densities, [terminal_momentum(run) for run in runs], "o-"))
        temperatures.append(Curve(label, densities, [run.summary["peak_temperature"] for run in runs], "o-"))
        for n, run, fit in zip(densities, runs, expected, strict=True):
            values[f"{scheme}_{n:g}"] = terminal_momentum(run) / fit
    panels = [
        Plot("n_H [cm⁻³]", "terminal momentum [M☉ km/s]", momenta, "xy"),
        Plot("n_H [cm⁻³]", "peak temperature [K]", temperatures, "xy"),
    ]
    caption = "One supernova on cells of 4 pc. The regime is EJ below n_H = 0.22, ST up to 4.5, and MC above."
    return Outcome(values, [Figure("supernova_grackle" if tabulated else "supernova", caption, panels)])


def coarse(lab: Lab, rows: list[list[float]]) -> Outcome:
    """Each row is n_H, dx in pc, r_K in cells, and how far the star is from a cell's corner along x, in cells."""
    table = Table(
        "One unresolved supernova.", ["n_H [cm⁻³]", "dx [pc]", "r_K / dx", "offset / dx", "over 2.8e5 n^-0.17"], []
    )
    for n_h, dx, kernel, offset in rows:
        star = {"kind": "star", "position": [offset * dx * PC, 0, 0], "mass": 20 * MSUN, "explodes_at": 0}
        mesh = {"mesh.cells": [32] * 3, "mesh.lower": [-16 * dx * PC] * 3, "mesh.upper": [16 * dx * PC] * 3}
        duration = max(medium(n_h)["time.stop"], 0.16 * dx * MYR)  # warm gas's sound crosses a cell
        changes = {"time.stop": duration, "supernova.kernel_radius": kernel, "particle": [star]}
        run = lab.run("examples/supernova.toml", {**medium(n_h), **mesh, **changes})
        table.rows.append([n_h, dx, kernel, offset, terminal_momentum(run) / (2.8e5 * n_h**-0.17)])
    return Outcome({"error": max(abs(float(row[-1]) - 1) for row in table.rows)}, tables=[table])


def _radial_momentum_picture(snapshot: Snapshot, title: str) -> Picture:
    half = snapshot.upper[0] / PC
    x, y = np.meshgrid(*[np.linspace(-half, half, 512)] * 2)
    outward = (x * snapshot.image("xmom") + y * snapshot.image("ymom")) / np.hypot(x, y)
    extent = (-half, half, -half, half)
    return Picture(
        "x [pc]", "y [pc]", "ρ v_r [m_H km/s/cm³]", outward / (M_H * KM), extent, title=title, marks=[(-15, 0), (15, 0)]
    )


def pair(lab: Lab, rows: list[list[float]]) -> Outcome:
    """Each row is n_H, dx and the box's width in pc, the end in Myr or 0, and the paper's momentum. Finest first."""
    stars = [{"kind": "star", "position": [x * PC, 0, 0], "mass": 20 * MSUN, "explodes_at": 0} for x in (-15, 15)]
    values: dict[str, float] = {}
    finest: dict[float, float] = {}
    panels: dict[float, list[Picture]] = {}
    table = Table(
        "Two supernovae 30 pc apart.",
        ["n_H [cm⁻³]", "dx [pc]", "injected [M☉ km/s]", "terminal", "paper", "over our finest", "over the paper"],
        [],
    )
    for n_h, dx, width, end, published in rows:
        mesh = {
            "mesh.cells": [int(width / dx)] * 3,
            "mesh.lower": [-width / 2 * PC] * 3,
            "mesh.upper": [width / 2 * PC] * 3,
        }
        settings = {**medium(n_h), **mesh, "mesh.block": min(32, int(width / dx)), "particle": stars}
        if end:
            settings["time.stop"] = end * MYR
        run = lab.run("examples/supernova.toml", settings)
        ours = terminal_momentum(run)
        ratios = {"finest": ours / finest.setdefault(n_h, ours), "paper": ours / published}
        values |= {f"{name}_{n_h:g}_{dx:g}": ratio for name, ratio in ratios.items()}
        start = lab.run("examples/supernova.toml", {**settings, "time.stop": 1e-6 * MYR})
        table.rows.append([n_h, dx, terminal_momentum(start), ours, published, *ratios.values()])
        panels.setdefault(n_h, []).extend(
            [
                _radial_momentum_picture(start.snapshot(), f"{dx:g} pc, 1 yr"),
                _radial_momentum_picture(run.snapshot(), f"{dx:g} pc, {run.summary['time'] / MYR:.2g} Myr"),
            ]
        )
    figures = [
        Figure(f"pair_{n:g}", f"Radial momentum of two supernovae (circles) at n_H = {n:g}.", p, 4)
        for n, p in panels.items()
    ]
    return Outcome(values, figures, [table])
