"""The disc galaxy, with all the physics."""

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
        "miscounted": abs(entries["supernova_energy"]["events"] - int(is_due.sum())) + int((stars["kind"][is_due] != 3).sum()),
        "repeated_ids": int(stars["id"].size - np.unique(stars["id"]).size),
        "residual": max(run.summary["ledger"]["relative_residual"].values()),
    }
    middles = (RINGS[1:] + RINGS[:-1]) / 2
    start = Curve("at the start ± 10%", middles, rotation_curve(first), "--", True, band=0.1)
    history = run.table()
    panels: list[Plot | Picture] = [
        Picture("x [kpc]", f"{name} [kpc]", "gas [M☉/pc²]", last.image("density", axis, 20 * KPC, project=True) * PC**2 / MSUN, (-20, 20, -20, 20), log=True)
        for axis, name in ((2, "y"), (1, "z"))
    ]
    panels.append(Plot("radius [kpc]", "rotation of the gas [km/s]", [start, Curve("at the end", middles, curves[-1], "o-")]))
    panels.append(Plot("time [Myr]", "supernovae so far", [Curve("Bettong", history["time"] / MYR, history["supernovae"])]))
    rows: list[list[str | float]] = [
        [name, entries[name]["events"], entries[name]["mass"] / MSUN, entries[name]["energy"] / 1e51]
        for name in ("supernova_energy", "star_formation", "limiter", "dual_energy", "first_order", "floors")
    ]
    table = Table("What the safeguards did in the galaxy, beside the physics.", ["entry", "events", "mass [M☉]", "energy [1e51 erg]"], rows)
    return Outcome(values, [Figure("galaxy", f"The coarse galaxy after {last.time / MYR:.0f} Myr, face-on and edge-on.", panels)], [table])
