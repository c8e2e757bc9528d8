"""Driven turbulence, and a patch of a disc that its supernovae keep turbulent."""

import numpy as np

from ..lab import Lab
from ..outcome import Curve, Figure, Outcome, Picture, Plot, Table
from ..units import KM, KPC, MSUN, MYR, PC, YR


def driven(lab: Lab, cells: int, rows: list[list[float]]) -> Outcome:
    """Each row is a Mach number and a solenoidal share."""
    means, extremes, curves = [], [], []
    for mach, share in rows:
        correlation = 0.5 * PC / (mach * 0.2 * KM)
        keys = {"mesh.cells": [cells] * 3, "gravity.sources": "none", "sink.create": False, "output.history_steps": 5}
        keys |= {"driving.mach": mach, "driving.solenoidal_share": share, "time.stop": 4 * correlation}
        history = lab.run("examples/driven_cloud.toml", keys).table()
        time, reached = history["time"] / correlation, history["mach_number"] / mach
        means.append(abs(reached[time > 2].mean() - 1))
        extremes.append(np.abs(reached[time > 2] - 1).max() if share > 0 else 0)
        curves.append(Curve(f"Mach {mach:g}, solenoidal share {share:g}", time, reached))
    plot = Plot("time / turnover time", "Mach number over that asked for", curves)
    return Outcome(
        {"mean": float(max(means)), "mach": float(max(extremes))}, [Figure("driven", "Driven, isothermal gas.", [plot])]
    )


def tall_box(lab: Lab, steady: float, until: float, ranks: int) -> Outcome:
    """Times are in Myr."""
    run = lab.run("examples/tall_box.toml", {"time.stop": until * MYR}, ranks=ranks)
    history, snapshot = run.table(), run.snapshot()
    time, per_area = history["time"] / MYR, YR / MSUN * (KPC / (snapshot.upper - snapshot.lower)[0]) ** 2
    edges = np.arange(0, until + 1, 10)
    means, curves = {}, [Curve("TIGRESS R8", [0, until], [5.1e-3] * 2, "--", True)]
    for name in ("star_formation", "outflow"):
        total = np.cumsum(np.diff(time, prepend=0) * history[f"{name}_rate"]) * per_area
        means[name] = float((total[-1] - np.interp(steady, time, total)) / (until - steady))
        curves.append(Curve(name.replace("_", " "), edges[1:] - 5, np.diff(np.interp(edges, time, total)) / 10))
    rows: list[list[str | float]] = [
        ["Star formation [Msun/kpc²/yr]", means["star_formation"], 5.1e-3],
        ["Outflow at 1 kpc [Msun/kpc²/yr]", means["outflow"], ""],
        ["Cells [pc]", snapshot.dx / PC, "converged at 8"],
        ["Shear and magnetic fields", "no", "yes"],
        ["Heating", "constant", "variable"],
        ["Stars form", "at 1% per free-fall time", ""],
    ]
    extent = (*(snapshot.lower[0], snapshot.upper[0]), *(snapshot.lower[2], snapshot.upper[2]))
    left, right, bottom, top = (edge / KPC for edge in extent)
    picture = Picture(
        "x [kpc]", "z [kpc]", "density [g/cm³]", snapshot.image("density", 1), (left, right, bottom, top), True
    )
    return Outcome(
        {"star_formation": means["star_formation"] / 5.1e-3, "outflow": means["outflow"], "residual": run.residual},
        [
            Figure(
                "tall_box", "A patch of the disc near the Sun.", [Plot("time [Myr]", "Msun/kpc²/yr", curves), picture]
            )
        ],
        [Table(f"Means from {steady:g} to {until:g} Myr, and what differs.", ["", "Bettong", "TIGRESS R8"], rows)],
    )
