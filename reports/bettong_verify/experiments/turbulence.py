"""Driven turbulence, and a patch of a disc that its supernovae keep turbulent."""

import numpy as np

from ..lab import Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Picture, Plot, Table
from ..snapshot import Array, Snapshot
from ..units import KM, KPC, MSUN, MYR, PC, YR


def _turnover(mach: float) -> float:
    return 0.5 * PC / (mach * 0.2 * KM)


def _stir(lab: Lab, cells: int, mach: float, turnovers: float, changes: Settings) -> Run:
    keys = {"mesh.cells": [cells] * 3, "gravity.sources": "none", "sink.create": False, "output.history_steps": 5}
    keys |= {"driving.mach": mach, "time.stop": turnovers * _turnover(mach)}
    return lab.run("examples/driven_cloud.toml", {**keys, **changes})


def driven(lab: Lab, cells: int, rows: list[list[float]]) -> Outcome:
    """Each row is a Mach number and a solenoidal share."""
    means, extremes, curves = [], [], []
    for mach, share in rows:
        history = _stir(lab, cells, mach, 4, {"driving.solenoidal_share": share}).table()
        time, reached = history["time"] / _turnover(mach), history["mach_number"] / mach
        means.append(abs(reached[time > 2].mean() - 1))
        extremes.append(np.abs(reached[time > 2] - 1).max() if share > 0 else 0)
        curves.append(Curve(f"Mach {mach:g}, solenoidal share {share:g}", time, reached))
    plot = Plot("time / turnover time", "Mach number over that asked for", curves)
    return Outcome(
        {"mean": float(max(means)), "mach": float(max(extremes))}, [Figure("driven", "Driven, isothermal gas.", [plot])]
    )


def hypersonic(lab: Lab, cells: int, turnovers: float) -> Outcome:
    """Isothermal gas at Mach 20. The field has beta = 1."""
    media: dict[str, Settings] = {"gas": {}, "field": {"gas.magnetic": True, "initial.magnetic_field": [0, 0, "14 uG"]}}
    table = Table("Driven turbulence at Mach 20.", ["", "Mach number", "floors", "cells redone", "steps halved"], [])
    values = {}
    for name, medium in media.items():
        run = _stir(lab, cells, 20, turnovers, medium)
        floors, redone = (run.summary["ledger"]["entries"][entry]["events"] for entry in ("floors", "first_order"))
        table.rows.append([name, run.table()["mach_number"][-1], floors, redone, run.summary["halved_steps"]])
        values[name] = floors
    return Outcome(values, tables=[table])


def _velocity_spectrum(snapshot: Snapshot) -> Array:
    """The variance over c^2 in shells of whole wave numbers, from 1 to the mesh's highest."""
    velocity = np.array([snapshot.grid(f"{axis}mom") for axis in "xyz"]) / snapshot.grid("density") / (0.2 * KM)
    cells = velocity.shape[1]
    power = (np.abs(np.fft.fftn(velocity, axes=(1, 2, 3), norm="forward")) ** 2).sum(0)
    shell = np.rint(np.linalg.norm(np.fft.fftfreq(cells, 1 / cells)[np.indices(power.shape)], axis=0)).astype(int)
    return np.asarray(np.bincount(shell.ravel(), power.ravel())[1 : cells // 2 + 1])


def spectrum(lab: Lab, cells: int, edition_2: list[float]) -> Outcome:
    """At Mach 5, as the mean of snapshots from two to four turnovers."""
    run = _stir(lab, cells, 5, 4, {"output.snapshot_interval": _turnover(5) / 4})
    snapshots = map(Snapshot, run.snapshot_paths())
    ours = np.mean([_velocity_spectrum(snapshot) for snapshot in snapshots if snapshot.time >= 2 * _turnover(5)], 0)
    k = np.arange(1, len(ours) + 1)
    short, shortest = (k >= cells / 8) & (k <= cells / 4), k >= cells / 3
    curves = [Curve("this edition", k, k**2 * ours, "o-"), Curve("edition 2", k, k**2 * edition_2, "s--")]
    plot = Plot("wave number k, per box", "k² times the power of v / c", curves, "xy")
    table = Table(
        "The power of v / c in each shell.",
        ["k", "this edition", "edition 2"],
        np.transpose([k, ours, edition_2]).tolist(),
    )
    values = {
        "driven": ours[:3].sum() / sum(edition_2[:3]),
        "short": ours[short].sum() / np.array(edition_2)[short].sum(),
    }
    values["pile_up"] = (k**2 * ours)[shortest].mean() / (k**2 * ours)[short].mean()
    caption = (
        f"The velocity spectrum of isothermal turbulence at Mach 5 on {cells}³ cells. Shocks alone would make it flat."
    )
    return Outcome(values, [Figure("spectrum", caption, [plot])], [table])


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
