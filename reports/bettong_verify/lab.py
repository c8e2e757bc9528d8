"""Runs the program for experiments, and reuses what an interrupted suite has finished."""

import csv
import hashlib
import json
import os
import shlex
import subprocess
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .snapshot import Array, Snapshot

# The checkout, or share/bettong of an installed copy.
ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("BETTONG", ROOT / "build/bin/bettong"))

Settings = Mapping[str, Any]

# Open MPI's settings let 8 ranks share fewer cores. The user's own settings win.
MPI_DEFAULTS = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMP_WAIT_POLICY": "passive",
}


class RunFailed(Exception):
    """The program ended with an error."""


class NotRun(Exception):
    """Something that an experiment needs was not given."""


def to_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}={to_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ",".join(map(to_toml, value)) + "]"
    return json.dumps(value)


def files_named(value: Any, folder: Path) -> Iterator[Path]:
    """By any text in the keys of a case. A plotfile stands for all its files."""
    if isinstance(value, (Mapping, list, tuple)):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from files_named(item, folder)
    elif isinstance(value, str):
        path = folder / value
        yield from filter(Path.is_file, sorted(path.rglob("*")) if (path / "Header").is_file() else [path])


def read_columns(lines: Sequence[str]) -> dict[str, Array]:
    header, *rows = csv.reader(lines)
    return dict(zip(header, np.array(rows, dtype=float).reshape(-1, len(header)).T, strict=True))


@dataclass
class Run:
    folder: Path

    @cached_property
    def summary(self) -> Any:
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def residual(self) -> float:
        """The ledger's worst."""
        return float(max(self.summary["ledger"]["relative_residual"].values()))

    def is_finished(self) -> bool:
        path = self.folder / "summary.json"
        return path.exists() and json.loads(path.read_text())["ended_by"] in ("time.stop", "time.max_steps")

    def table(self, name: str = "history") -> dict[str, Array]:
        return read_columns((self.folder / f"{name}.csv").read_text().splitlines())

    def snapshot_paths(self) -> list[Path]:
        return sorted(self.folder.glob("plt*"), key=lambda path: int(path.name[3:]))

    def snapshot(self, index: int = -1) -> Snapshot:
        return Snapshot(self.snapshot_paths()[index])


@dataclass
class Lab:
    program: Path
    work: Path
    launcher: Sequence[str] = ("mpirun", "-n")  # the number of ranks follows
    grackle_table: Path | None = None
    builds: Mapping[str, Sequence[str]] = field(default_factory=dict)  # other programs, by name
    timeout: float | None = None
    on_run: Callable[[str], None] = lambda command: None
    commands: list[str] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    launches_one_rank: bool = False  # as a cluster needs
    athena: Path | None = None  # the program, with its magnetised blast
    other_athenas: Sequence[Path] = ()  # more builds of it
    threads: int | None = None  # of a run that asks for no number

    def athena_builds(self) -> list[Path]:
        return [self.athena, *self.other_athenas] if self.athena else []

    def on_one_core(self) -> "Lab":
        """It shares the lists of commands and runs."""
        return replace(self, threads=1)

    def call(self, *arguments: object) -> str:
        """Runs a subcommand other than `run`, and returns what it printed."""
        launcher = self._launcher(1) if arguments[0] == "info" else []
        return self._execute([*launcher, str(self.program), *map(str, arguments)], {})

    def _launcher(self, ranks: int) -> list[str]:
        return [*self.launcher, str(ranks)] if ranks > 1 or self.launches_one_rank else []

    def exact(self, name: str, *options: object) -> dict[str, Array]:
        return read_columns(self.call("exact", name, *options).splitlines())

    def check(self, run: Run, name: str, *options: object) -> Any:
        return json.loads(self.call("check", run.folder, "--against", name, "--json", *options))

    def run(
        self,
        case: str,
        settings: Settings | None = None,
        *,
        ranks: int = 1,
        threads: int | None = None,
        engine: str = "kokkos",
        restart: Path | None = None,
        build: str | None = None,
    ) -> Run:
        """Runs a case, given relative to ROOT."""
        program = list(self.builds[build]) if build else [str(self.program)]
        arguments = [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={to_toml(value)}")]
        arguments += ["--engine", engine] if engine != "kokkos" else []
        launcher = self._launcher(ranks)
        threads = threads or (1 if ranks > 1 else self.threads)
        environment = {"OMP_NUM_THREADS": str(threads)} if threads else {}
        prefix = [f"{name}={value}" for name, value in environment.items()] + launcher
        shown = shlex.join([*prefix, "bettong", "run", case, *arguments])
        shown += f" --restart {restart.name}" if restart else ""
        self.commands.append(shown + (f"  # the build '{build}'" if build else ""))

        key = hashlib.sha256(f"{self.commands[-1]} {restart}".encode())
        named = [
            *files_named(tomllib.loads((ROOT / case).read_text()), (ROOT / case).parent),
            *files_named(settings, Path()),
        ]
        for path in (Path(program[-1]), ROOT / case, *named):
            key.update(path.read_bytes())
        run = Run(self.work / f"{Path(case).stem}-{key.hexdigest()[:12]}")
        self.runs.append(run)
        if not run.is_finished():
            self.on_run(shown)
            start = "latest" if run.snapshot_paths() else restart
            arguments += ["--restart", str(start)] if start else []
            arguments += ["--overwrite"] if start != "latest" else []
            command = [*launcher, *program, "run", str(ROOT / case), "--output", str(run.folder), *arguments]
            self._execute(command, environment)
        return run

    def _execute(self, command: list[str], environment: Mapping[str, str]) -> str:
        try:
            result = subprocess.run(
                command,
                env={**MPI_DEFAULTS, **os.environ, **environment},
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=self.timeout,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise RunFailed(str(error)) from error
        if result.returncode != 0:
            raise RunFailed(f"{shlex.join(command)} exited with {result.returncode}: {result.stderr.strip()[:2000]}")
        return result.stdout
