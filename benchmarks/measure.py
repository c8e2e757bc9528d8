"""What the benchmarks share: running a program, and medians of runs taken in turn."""

import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("BETTONG", ROOT / "build/bin/bettong"))
MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def run(
    case: str,
    *changes: str,
    ranks: int = 1,
    threads: int = 1,
    restart: Path | None = None,
    program: Path = PROGRAM,
    history: bool = False,
) -> Any:
    """Returns the summary. Unless asked, the history is left out of the timing."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            str(program),
            "run",
            str(ROOT / case),
            "--output",
            folder,
            *(["--restart", str(restart)] if restart else []),
        ]
        command += [
            word
            for change in ("output.slice=false", *([] if history else ["output.history_steps=1000000"]), *changes)
            for word in ("--set", change)
        ]
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        subprocess.run(
            launcher + command,
            env={**os.environ, **MPI, "OMP_NUM_THREADS": str(threads)},
            check=True,
            stdout=subprocess.DEVNULL,
        )
        return json.loads((Path(folder) / "summary.json").read_text())


def cube(cells: int) -> str:
    return f"mesh.cells=[{cells},{cells},{cells}]"


def seconds(summary: Any, *stages: str) -> float:
    """In these stages, or in all stages of the steps."""
    timers = summary["timers"]
    return float(sum(timers.get(name, 0) for name in stages or set(timers) - {"total", "output", "survey"}))


def rate(summary: Any) -> float:
    """Million cell updates per second, with the choice of the time step, as the peers count them."""
    return float(1e-6 * summary["cell_updates"] / seconds(summary))


def medians(repeats: int, trials: Mapping[str, Callable[[], float]]) -> dict[str, float]:
    """Taking the trials in turn spreads the machine's noise evenly over them."""
    values = [{name: trial() for name, trial in trials.items()} for _ in range(repeats)]
    return {name: statistics.median(row[name] for row in values) for name in trials}


def show(measure: str, value: float, target: str = "") -> None:
    print(f"{measure:<78}{value:>10.4g}  {target}", flush=True)
