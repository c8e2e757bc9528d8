"""One case at several resolutions and seeds, with the probes that tell the mesh's error from others."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from . import estimates, fields, quantities
from .meshes import Meshes
from .running import BadCase, Job, Runner

NO_LIMIT = 2**62  # steps


def _probe_keys(case: dict[str, Any], keys: dict[str, Any]) -> dict[str, dict[str, Any]]:
    steps = {"time.cfl": case["time"]["cfl"] / 2}
    if "max_dt" in case["time"]:
        steps["time.max_dt"] = keys.get("time.max_dt", case["time"]["max_dt"]) / 2
    solvers: dict[str, Any] = {}
    if case["gravity"]["sources"] != "none":
        solvers["gravity.tolerance"] = max(case["gravity"]["tolerance"] / 100, 1e-13)
        solvers["gravity.max_cycles"] = case["gravity"]["max_cycles"] + 50
    if case["cooling"]["model"] != "none":
        solvers["cooling.tolerance"] = max(case["cooling"]["tolerance"] / 100, 1e-12)
    chaos = {"initial.noise": case["initial"].get("noise", 0) + 1e-15}
    return {"chaos": chaos, "steps": steps} | ({"solvers": solvers} if solvers else {})


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


class Ladder:
    def __init__(
        self,
        runner: Runner,
        assignments: Sequence[str],
        cells: Sequence[int] | None,
        seeds: int,
        common: dict[str, Any],
    ) -> None:
        """`assignments` change the user's case, and `common` are further keys of every run."""
        self.assignments = assignments
        self.case = runner.resolved(assignments)
        if "stop" not in self.case["time"]:
            raise BadCase(
                "a study compares runs at one time, and the case has no time.stop. Add it, or give it with --set."
            )
        self.meshes = Meshes(self.case)
        self.cells = list(cells or self.meshes.default_cells())
        for n in self.cells:
            if not self.meshes.shape(n):
                possible = [
                    other for other in range(8, 4 * max(n, self.meshes.own_cells) + 1, 8) if self.meshes.shape(other)
                ]
                raise BadCase(
                    f"--cells {n}: the cells along every axis must be a multiple of 8."
                    f" Choose from {', '.join(map(str, possible[:12]))} and so on."
                )
        self.common = common | {"output.slice": False}
        if self.case["time"].get("max_steps", NO_LIMIT) < NO_LIMIT:
            self.common["time.max_steps"] = NO_LIMIT

        def job(n: int, what: str, keys: dict[str, Any], cost: float = 1) -> Job:
            label = ", ".join([*assignments, f"{n} cells", *filter(None, [what])])
            try:
                return runner.job(label, assignments, self.keys(n) | keys, cost * self.meshes.cost(n))
            except BadCase as error:
                raise BadCase(f"on {n} cells: {error}") from error

        all_seeds = range(self.case["seed"], self.case["seed"] + seeds)
        self.runs = [[job(n, f"seed {seed}" * (seeds > 1), {"seed": seed}) for seed in all_seeds] for n in self.cells]
        probes = _probe_keys(self.case, self.keys(self.cells[0]))
        self.probes = {
            name: job(self.cells[0], f"the probe of {name}", keys, 1 + (name == "steps"))
            for name, keys in probes.items()
        }

    def keys(self, cells: int) -> dict[str, Any]:
        return self.common | self.meshes.keys(cells)

    @property
    def jobs(self) -> list[Job]:
        return [*(job for row in self.runs for job in row), *self.probes.values()]

    def _finished_probes(self) -> dict[str, Job]:
        return {name: job for name, job in self.probes.items() if not job.error}

    def check_widened_axes(self) -> None:
        for n, (job, *_) in zip(self.cells, self.runs, strict=True):
            for axis in self.meshes.widened_axes(n):
                if job.run.summary["particles"] != dict.fromkeys(
                    job.run.summary["particles"], 0
                ) or fields.varies_along(job.run.snapshot(), axis):
                    own = self.meshes.own_cells
                    raise BadCase(
                        f"{n} cells along x leave under 8 along {'xyz'[axis]}, and the flow varies along that axis, so"
                        f" the box cannot be widened. Give --cells {own},{2 * own},{4 * own}."
                    )

    def quantities(self, reader: quantities.Reader) -> dict[str, dict[str, Any]]:
        ratios = [self.meshes.volume_ratio(n) for n in self.cells]
        found = [[reader.values(job.run, ratio) for job in row] for ratio, row in zip(ratios, self.runs, strict=True)]
        probed = {name: reader.values(job.run, ratios[0]) for name, job in self._finished_probes().items()}
        duration = float(np.ptp(self.runs[0][0].run.table()["time"])) or 1
        results = {}
        for name in dict.fromkeys(name for row in found[::-1] for values in row for name in values):
            if name == "radial_momentum" and max(ratios) > 1:
                continue
            table = np.array([[values.get(name, math.nan) for values in row] for row in found])
            size = float(np.abs(table[np.isfinite(table)]).max(initial=0))
            moved = {probe: abs(values.get(name, math.nan) - table[0, 0]) for probe, values in probed.items()}
            estimate = estimates.of_values(
                self.cells,
                table.tolist(),
                quantities.round_off(name, size, found[-1][0], duration),
                {probe: float(gap) for probe, gap in moved.items() if math.isfinite(gap)},
            )
            scatter = _number(table[-1].std(ddof=1)) if table.shape[1] > 1 else None
            values = [[_number(value) for value in row] for row in table]
            results[name] = {
                "value": _number(table[-1].mean()),
                **asdict(estimate),
                "scatter": scatter,
                "values": values,
            }
        return results

    def fields(self) -> dict[str, dict[str, Any]]:
        """Of the first seed."""
        snapshots = [row[0].run.snapshot() for row in self.runs]
        names = fields.names_of(snapshots[-1])
        flat = sorted({axis for n in self.cells for axis in self.meshes.widened_axes(n)})
        gaps = [fields.differences(a, b, names, flat) for a, b in zip(snapshots, snapshots[1:], strict=False)]
        probed = {
            name: fields.differences(snapshots[0], job.run.snapshot(), names)
            for name, job in self._finished_probes().items()
        }
        results = {}
        for name, (size, round_off) in fields.sizes(snapshots[-1], names).items():
            moved = {probe: own[name] for probe, own in probed.items()}
            estimate = estimates.of_differences(self.cells[-3:], gaps[-2][name], gaps[-1][name], round_off, moved)
            estimate.reason = estimate.reason.removesuffix("; add --seeds")
            results[name] = {**asdict(estimate), "size": size, "differences": [own[name] for own in gaps]}
        return results

    def notes(self) -> list[str]:
        notes = [f"{job.label} has failed: {job.error}" for job in self.probes.values() if job.error]
        if widened := [str(n) for n in self.cells if self.meshes.widened_axes(n)]:
            notes.append(
                f"On {' and '.join(widened)} cells the box is wider, along axes on which nothing varies."
                " Totals are scaled to the case's box."
            )
        if self.meshes.is_refined and not self.meshes.is_adaptive:
            shares = [fields.refined_shares(row[0].run.snapshot()) for row in self.runs]
            if any(len(own) != len(shares[0]) or not np.allclose(own, shares[0], rtol=1e-9, atol=0) for own in shares):
                covered = ", ".join(f"{100 * own[-1]:.3g}% on {n}" for n, own in zip(self.cells, shares, strict=True))
                notes.append(
                    f"The static regions cannot stay the same, because they are whole blocks:"
                    f" the finest level covers {covered} cells. That can spoil the orders."
                )
        scaled = [key for key in self.meshes.keys(self.cells[0]) if key.startswith(("refinement.", "time."))]
        if scaled:
            notes.append(f"These keys follow the cells: {', '.join(scaled)}.")
        for n, row in zip(self.cells, self.runs, strict=True):
            warnings = dict.fromkeys(text.partition(": ")[2] for text in row[0].run.summary["warnings"])
            notes += [f"The run on {n} cells warns that {text}" for text in warnings]
        return notes
