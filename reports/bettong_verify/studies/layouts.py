"""Short stretches of the case on other ranks, other blocks and the reference engine, which must give one digest."""

from typing import Any

from .ladder import Ladder
from .running import Job, Runner

STEPS = 3


def _other_block(ladder: Ladder, rung: int) -> int | None:
    """Refined regions are whole blocks, so a refined mesh has none."""
    mesh = ladder.runs[rung][0].case["mesh"]
    sizes = [size for size in (8, 16) if size != mesh["block"] and not any(n % size for n in mesh["cells"])]
    return sizes[0] if sizes and not ladder.meshes.is_refined else None


def _stretch(runner: Runner, ladder: Ladder, name: str, rung: int = 0) -> dict[str, Job]:
    """Only the coarsest mesh goes through the reference engine and other ranks."""
    run = ladder.runs[rung][0].run
    keys, source = ladder.keys(ladder.cells[rung]) | {"time.max_steps": STEPS}, None
    if name == "end":
        keys |= {"time.stop": 10 * run.summary["time"], "time.max_steps": run.summary["steps"] + STEPS}
        source = run.snapshot_paths()[-1]

    def job(layout: str, changes: dict[str, Any], ranks: int = 1, engine: str = "kokkos") -> dict[str, Job]:
        label = f"{STEPS} steps from the {name}, {layout}"
        own = runner.job(label, ladder.assignments, keys | changes, 1e-3, engine=engine, ranks=ranks, source=source)
        return {layout: own}

    jobs = job("1 rank", {})
    if rung == 0:
        jobs |= job("3 ranks", {"layout.shuffle_particles": 1, "layout.shuffle_messages": 1}, 3)
        jobs |= job("reference engine", {}, engine="reference")
    if block := _other_block(ladder, rung):
        jobs |= job("other blocks", {"mesh.block": block})
    return jobs


def compare(runner: Runner, ladder: Ladder) -> tuple[bool, dict[str, dict[str, str]], list[str]]:
    """Whether all that ran agree, the digests by stretch and layout, and what could not be run."""
    stretches = {name: _stretch(runner, ladder, name) for name in ("start", "end")}
    if rung := next((rung for rung in range(len(ladder.cells)) if _other_block(ladder, rung)), 0):
        name = f"start, on {ladder.cells[rung]} cells"
        stretches[name] = _stretch(runner, ladder, name, rung)
    jobs = [job for stretch in stretches.values() for job in stretch.values()]
    runner.perform(jobs)
    digests = {
        name: {layout: job.run.summary["digest"] for layout, job in stretch.items() if not job.error}
        for name, stretch in stretches.items()
    }
    notes = [f"{job.label} did not run: {job.error}" for job in jobs if job.error]
    return all(len(own) > 1 and len(set(own.values())) == 1 for own in digests.values()), digests, notes
