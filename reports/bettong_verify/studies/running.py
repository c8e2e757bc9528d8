"""Runs the jobs of a study on the machine's cores or through a launcher, and reuses what has finished."""

import hashlib
import os
import shlex
import subprocess
import threading
import time
import tomllib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..lab import MPI_DEFAULTS, Run, Settings, files_named, to_toml

MPI_LAUNCHERS = ("mpirun", "mpiexec", "srun", "aprun", "orterun")


class BadCase(ValueError):
    """The program has refused a case."""


@dataclass
class Launcher:
    """`words` come before the program. If they are of an MPI launcher, `-n RANKS` follows them."""

    words: list[str]
    is_mpi: bool = True
    ranks: int | None = None  # as the user gave them

    @staticmethod
    def parse(text: str) -> "Launcher":
        words = shlex.split(text)
        at = next((n for n, word in enumerate(words) if word in ("-n", "-np", "--ntasks")), None)
        if at is None:
            return Launcher(words, any(Path(word).name.startswith(MPI_LAUNCHERS) for word in words))
        has_count = words[at + 1 : at + 2] != [] and words[at + 1].isdigit()
        return Launcher(words[:at] + words[at + 1 + has_count :], True, int(words[at + 1]) if has_count else None)

    def command(self, ranks: int | None) -> list[str]:
        count = ranks or self.ranks
        return [*self.words, *(["-n", str(count)] if count and self.is_mpi else [])]


@dataclass(eq=False)
class Job:
    label: str
    options: list[str]
    run: Run
    case: dict[str, Any]  # resolved
    cost: float  # over that of the user's case
    ranks: int | None = None  # if it must have a number
    source: Path | None = None  # the snapshot that it continues
    error: str = ""


@dataclass
class Runner:
    program: Path
    case: Path
    assignments: Sequence[str]  # of the user's --set
    folder: Path
    launcher: Launcher | None = None
    cores: int = 1
    _jobs: dict[Path, Job] = field(default_factory=dict)
    _hashes: dict[Path, bytes] = field(default_factory=dict)

    def _call(self, command: Sequence[object], threads: int | None = 1) -> subprocess.CompletedProcess[str]:
        environment = MPI_DEFAULTS | os.environ | ({"OMP_NUM_THREADS": str(threads)} if threads else {})
        words = list(map(str, command))
        return subprocess.run(
            words,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )

    def resolved(self, assignments: Sequence[str] = ()) -> dict[str, Any]:
        options = [f"--set={text}" for text in (*self.assignments, *assignments)]
        result = self._call([self.program, "run", self.case, "--print-case", *options])
        if result.returncode != 0:
            raise BadCase(result.stderr.strip().removeprefix("bettong: "))
        return tomllib.loads(result.stdout)

    def _hash(self, path: Path) -> bytes:
        if path not in self._hashes:
            with path.open("rb") as file:
                self._hashes[path] = hashlib.file_digest(file, "sha256").digest()
        return self._hashes[path]

    def job(
        self,
        label: str,
        assignments: Sequence[str],
        keys: Settings,
        cost: float,
        *,
        engine: str = "kokkos",
        ranks: int | None = None,
        source: Path | None = None,
    ) -> Job:
        """Its folder follows from all that bears on its result, so two jobs that would do the same are one."""
        assignments = [*assignments, *(f"{key}={to_toml(value)}" for key, value in keys.items())]
        case = self.resolved(assignments)
        key = hashlib.sha256(repr((case, engine, ranks, source and source.relative_to(self.folder))).encode())
        for path in (self.program, *files_named(case, Path())):
            key.update(self._hash(path))
        run = Run(self.folder / f"cells{case['mesh']['cells'][0]}-seed{case['seed']}-{key.hexdigest()[:10]}")
        options = [f"--set={text}" for text in (*self.assignments, *assignments)] + ["--engine", engine]
        return self._jobs.setdefault(run.folder, Job(label, options, run, case, cost, ranks, source))

    def _perform(self, job: Job, threads: int) -> None:
        launcher = self.launcher or Launcher(["mpirun"])
        if job.ranks and job.ranks > 1 and not launcher.is_mpi:
            launcher = Launcher([*launcher.words, "mpirun"])
        words = launcher.command(job.ranks) if self.launcher or (job.ranks or 1) > 1 else []
        start = "latest" if job.run.snapshot_paths() or not job.source else job.source
        command = [*words, self.program, "run", self.case, "--output", job.run.folder, "--restart", start, *job.options]
        try:
            own_threads = self.launcher and "OMP_NUM_THREADS" in os.environ
            result = self._call(command, None if own_threads else threads)
        except OSError as error:
            job.error = f"cannot start {error.filename}: {error.strerror}"
            return
        if result.returncode != 0:
            job.error = (result.stderr.strip().rpartition("bettong: ")[2] or f"it exited with {result.returncode}")[
                -1000:
            ]
        elif not job.run.is_finished():
            job.error = "it was stopped before its end. The same command resumes it."

    def perform(self, jobs: Sequence[Job]) -> None:
        """The cheapest job comes first, to tell the time that all will take, and then the dearest."""
        waiting = sorted((job for job in dict.fromkeys(jobs) if not job.run.is_finished()), key=lambda job: -job.cost)
        waiting = waiting[-1:] + waiting[:-1]
        progress = _Progress(waiting)
        free, changed = 1 if self.launcher else self.cores, threading.Condition()

        def work(job: Job, threads: int) -> None:
            nonlocal free
            try:
                self._perform(job, threads)
                progress.report(job)
            finally:
                with changed:
                    free += threads
                    changed.notify()

        with ThreadPoolExecutor(self.cores) as pool:
            results = []
            for number, job in enumerate(waiting):
                share = job.cost / sum(other.cost for other in waiting[number:])
                threads = 1 if self.launcher or job.ranks else max(1, round(share * self.cores - 0.25))
                with changed:
                    while free < threads:
                        changed.wait()
                    free -= threads
                results.append(pool.submit(work, job, threads))
            for result in results:
                result.result()


class _Progress:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self.jobs, self.began = jobs, time.monotonic()
        self.done: list[Job] = []

    def report(self, job: Job) -> None:
        self.done.append(job)
        spent, paid = time.monotonic() - self.began, sum(own.cost for own in self.done)
        finished = [own for own in self.done if not own.error]
        line = (
            f"[{len(self.done)}/{len(self.jobs)}] {job.label}: {'failed' if job.error else 'done'} after {spent:.0f} s"
        )
        if finished and len(self.done) < len(self.jobs):
            dearest = max(finished, key=lambda own: own.cost)
            summary = dearest.run.summary
            seconds = summary["cell_updates"] / (summary["cell_updates_per_second"] or 1)
            line += (
                f"; about {(sum(own.cost for own in self.jobs) - paid) * seconds / dearest.cost:.0f} s of runs are left"
            )
        print(line, flush=True)
