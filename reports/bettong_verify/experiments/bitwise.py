"""One case on many layouts."""

import itertools
import json
import math
from pathlib import Path

import numpy as np

from ..lab import ROOT, Lab, Run, Settings
from ..outcome import Outcome, Table

GOLDEN = ROOT / "reports/golden.json"


def _data_files(run: Run) -> dict[Path, bytes]:
    last = run.snapshot_paths()[-1]
    return {path.relative_to(last): path.read_bytes() for path in last.rglob("*") if path.is_file()}


def _what_happened(run: Run) -> dict[str, float]:
    """Shows that the case exercises what it is there for."""
    snapshot = run.snapshot()
    sinks = np.array([snapshot.particles[axis][snapshot.particles["kind"] == 2] for axis in "xyz"]).T
    distances = [float(np.linalg.norm(a - b)) for a, b in itertools.combinations(sinks, 2)]
    nearest = min(distances, default=math.inf) / snapshot.leaves["dx"].min()
    history, cells = run.table(), snapshot.leaves
    return {
        "cells_in_error": float(
            np.sum(~np.isclose(cells.get("eden_conserved", cells["eden"]), cells["eden"], 1e-9, 0))
        ),
        "steps_without_gravity": float(np.sum(history["potential_energy"] == 0)),
        "meshes": len(set(history["leaf_cells"])),
        "nearest_sinks": float(nearest),
        "divergence": history["divergence"].max(),
    }


def matrix(lab: Lab, case: str, restart_step: int, blocks: list[int]) -> Outcome:
    path = f"reports/cases/{case}.toml"
    shuffled: Settings = {"layout.shuffle_particles": 5, "layout.shuffle_messages": 6}
    runs = {"1 rank": lab.run(path, threads=1)}
    runs |= {f"{ranks} ranks": lab.run(path, ranks=ranks) for ranks in (2, 3, 8)}
    runs["2 threads"] = lab.run(path, threads=2)
    runs |= {f"blocks of {size}": lab.run(path, {"mesh.block": size}) for size in blocks}
    runs["shuffled"] = lab.run(path, shuffled, ranks=2)
    first_part = lab.run(path, {"time.max_steps": restart_step}, ranks=2)
    runs["restart 2 → 3"] = lab.run(path, ranks=3, restart=first_part.snapshot_paths()[-1])
    runs["device loops"] = lab.run(path, {"layout.loops": "device"}, threads=2)
    runs["reference"] = lab.run(path, engine="reference")
    digests = {name: run.summary["digest"] for name, run in runs.items()}
    # A build that is started through an emulator runs the reference engine.
    builds = {
        name: lab.run(path, build=name, threads=2, engine="reference" if len(command) > 1 else "kokkos").summary[
            "digest"
        ]
        for name, command in lab.builds.items()
    }

    def digests_in_mode(mode: str, changes: list[Settings]) -> list[str]:
        runs = [
            lab.run(path, {"sum.mode": mode, **change}, ranks=1 + 2 * n, threads=1) for n, change in enumerate(changes)
        ]
        return [run.summary["digest"] for run in runs]

    atomic = digests_in_mode("atomic", [{}, shuffled])
    rounded = digests_in_mode("rounded", [{}, {"layout.shuffle_messages": 6}])
    stored = json.loads(GOLDEN.read_text())
    golden = stored.get(case) if stored["edition"] == runs["1 rank"].summary["edition"] else None
    values: dict[str, float | None] = {
        "builds": len({digests["1 rank"], *builds.values()}) if builds else None,
        "digests": len(set(digests.values())),
        "ledgers": len({json.dumps(run.summary["ledger"]) for run in runs.values()}),
        "same_files": all(_data_files(runs["1 rank"]) == _data_files(runs[f"{n} ranks"]) for n in (2, 3, 8)),
        "atomic_digests": len(set(atomic)),
        "rounded_digests": len(set(rounded)),
        "golden": golden == digests["1 rank"],
        "residual": runs["1 rank"].residual,
    }
    entries = runs["1 rank"].summary["ledger"]["entries"]
    values |= {f"{name}_events": entry["events"] for name, entry in entries.items()}
    values |= {"levels": runs["1 rank"].summary["levels"], **runs["1 rank"].summary["particles"]}
    values |= runs["1 rank"].summary["ledger"]["gauges"]
    values |= _what_happened(runs["1 rank"])
    row = {**digests, **builds, "golden": golden or "none", "atomic": atomic[0], "atomic, shuffled": atomic[1]}
    return Outcome(
        values, tables=[Table("digests", ["case", *row], [[case, *row.values()]])], digests={case: digests["1 rank"]}
    )
