"""The disc galaxy, with all the physics."""

import json

import numpy as np

from ..lab import Lab, Settings
from ..outcome import Curve, Figure, Outcome, Picture, Plot, Table
from ..snapshot import Array, Snapshot
from ..units import KM, KPC, MSUN, MYR, PC

RINGS = np.arange(3, 16, 2)  # kpc


def rotation_curve(snapshot: Snapshot) -> Array:
    """The mean speed of the disc's gas in each ring, by mass, in km/s."""
    cells = snapshot.leaves
    x, y, z = cells["position"] / KPC
    radius = np.hypot(x, y)
    weight = cells["dx"] ** 3 * (np.abs(z) < 2)
    turning = np.histogram(radius, RINGS, weights=weight * (x * cells["ymom"] - y * cells["xmom"]) / radius)[0]
    speed: Array = turning / np.histogram(radius, RINGS, weights=weight * cells["density"])[0] / KM
    return speed


def disc(lab: Lab, changes: Settings, ranks: int) -> Outcome:
    run = lab.run("examples/galaxy.toml", changes, ranks=ranks)
    first, last = run.snapshot(0), run.snapshot()
    curves = [rotation_curve(Snapshot(path)) for path in run.snapshot_paths()]
    entries = run.summary["ledger"]["entries"]
    stars = last.particles
    is_due = (stars["explodes_at"] <= last.time) & (stars["birth_time"] > 0)
    values = {
        "rotation": float(np.abs(np.array(curves) / curves[0] - 1).max()),
        "formation_events": entries["star_formation"]["events"],
        "supernovae": entries["supernova_energy"]["events"],
        "miscounted": abs(entries["supernova_energy"]["events"] - int(is_due.sum()))
        + int((stars["kind"][is_due] != 3).sum()),
        "repeated_ids": int(stars["id"].size - np.unique(stars["id"]).size),
        "residual": run.residual,
    }
    middles = (RINGS[1:] + RINGS[:-1]) / 2
    start = Curve("at the start ± 10%", middles, rotation_curve(first), "--", True, band=0.1)
    history = run.table()
    panels: list[Plot | Picture] = [
        Picture(
            "x [kpc]",
            f"{name} [kpc]",
            "gas [M☉/pc²]",
            last.image("density", axis, 20 * KPC, project=True) * PC**2 / MSUN,
            (-20, 20, -20, 20),
            log=True,
        )
        for axis, name in ((2, "y"), (1, "z"))
    ]
    panels.append(
        Plot("radius [kpc]", "rotation of the gas [km/s]", [start, Curve("at the end", middles, curves[-1], "o-")])
    )
    panels.append(
        Plot("time [Myr]", "supernovae so far", [Curve("Bettong", history["time"] / MYR, history["supernovae"])])
    )
    rows: list[list[str | float]] = [
        [name, entries[name]["events"], entries[name]["mass"] / MSUN, entries[name]["energy"] / 1e51]
        for name in ("supernova_energy", "star_formation", "limiter", "first_order", "floors")
    ]
    table = Table(
        "What the safeguards did in the galaxy, beside the physics.",
        ["entry", "events", "mass [M☉]", "energy [1e51 erg]"],
        rows,
    )
    return Outcome(
        values,
        [Figure("galaxy", f"The coarse galaxy after {last.time / MYR:.0f} Myr, face-on and edge-on.", panels)],
        [table],
    )


def cost(lab: Lab, doublings: int, steps: int) -> Outcome:
    """As in the paper, larger problems come from resampling a snapshot: here the coarse galaxy's at 50 Myr."""
    start = lab.run("examples/galaxy.toml", {}, ranks=2).snapshot_paths()[1]
    cells, feedback, hydro = [], [], []
    table = Table(
        "Seconds per step on two ranks.",
        ["cells", "particles", "supernovae", "hydro", "star formation and feedback", "gravity and kicks"],
        [],
    )
    for doubling in range(doublings + 1):
        first = json.loads((start / "bettong.json").read_text())
        summary = lab.run(
            str(start / "case.toml"), {"time.max_steps": first["step"] + steps}, ranks=2, restart=start
        ).summary
        timers = {name: seconds / steps for name, seconds in summary["timers"].items()}
        cells.append(summary["leaf_cells"])
        hydro.append(timers["hydro"])
        feedback.append(timers["star_formation"] + timers["supernovae"])
        supernovae = (
            summary["ledger"]["entries"]["supernova_energy"]["events"] - sum(first["ledger"]["supernova_energy"][5])
        ) / steps
        table.rows.append(
            [
                cells[-1],
                sum(summary["particles"].values()),
                supernovae,
                hydro[-1],
                feedback[-1],
                timers["gravity"] + timers["kick"],
            ]
        )
        if doubling < doublings:
            finer = lab.work / f"resampled-{first['digest']}"
            if not finer.exists():
                lab.call("resample", start, finer)
            start = finer
    share = np.array(feedback) / hydro
    panels = [
        Plot(
            "leaf cells",
            "seconds per step",
            [Curve("hydro", cells, hydro, "o-"), Curve("star formation and feedback", cells, feedback, "s-")],
            "xy",
        ),
        Plot(
            "leaf cells",
            "their time over the hydro's",
            [Curve("Bettong", cells, share, "o-"), Curve("the paper's bound", cells, [0.1] * len(cells), "--", True)],
            "xy",
        ),
    ]
    caption = "Particle time against hydro time as the galaxy is resampled, on two ranks. These timings vary."
    return Outcome({"share": share[-1]}, [Figure("particle_time", caption, panels)], [table])
