"""Short stretches of the case on other ranks, other blocks and the reference engine, which must give one digest."""

from typing import Any

from .ladder import Ladder
from .running import Job, Runner

STEPS = 3


def _stretch(runner: Runner, ladder: Ladder, at_end: bool) -> dict[str, Job]:
    cells, coarsest = ladder.cells[0], ladder.runs[0][0]
    keys, source = ladder.keys(cells) | {"time.max_steps": STEPS}, None
    if at_end:
        keys |= {
            "time.stop": 10 * coarsest.run.summary["time"],
            "time.max_steps": coarsest.run.summary["steps"] + STEPS,
        }
        source = coarsest.run.snapshot_paths()[-1]

    def job(name: str, changes: dict[str, Any], ranks: int = 1, engine: str = "kokkos") -> Job:
        label = f"{STEPS} steps from the {'end' if at_end else 'start'}, {name}"
        return runner.job(label, ladder.assignments, keys | changes, 1e-3, engine=engine, ranks=ranks, source=source)

    jobs = {
        "1 rank": job("1 rank", {}),
        "3 ranks": job("3 ranks", {"layout.shuffle_particles": 1, "layout.shuffle_messages": 1}, 3),
        "reference engine": job("reference engine", {}, engine="reference"),
    }
    mesh = coarsest.case["mesh"]
    others = [size for size in (8, 16) if size != mesh["block"] and not any(n % size for n in mesh["cells"])]
    if others and not ladder.meshes.is_refined:  # refined regions are whole blocks
        jobs["other blocks"] = job("other blocks", {"mesh.block": others[0]})
    return jobs


def compare(runner: Runner, ladder: Ladder) -> tuple[bool, dict[str, dict[str, str]], list[str]]:
    """Whether all that ran agree, the digests by stretch and layout, and what could not be run."""
    stretches = {name: _stretch(runner, ladder, name == "end") for name in ("start", "end")}
    jobs = [job for stretch in stretches.values() for job in stretch.values()]
    runner.perform(jobs)
    digests = {
        name: {layout: job.run.summary["digest"] for layout, job in stretch.items() if not job.error}
        for name, stretch in stretches.items()
    }
    notes = [f"{job.label} did not run: {job.error}" for job in jobs if job.error]
    return all(len(own) > 1 and len(set(own.values())) == 1 for own in digests.values()), digests, notes
