"""Time and peak memory per rank to start from a particle file and to restart, at one size and at ten times that."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import MPI, PROGRAM

# Runs a rank, and prints its seconds on a core and its peak kB.
WRAPPER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, close_fds=False)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)"""
CASE = """mesh = {{cells = [64, 64, {0}], lower = [0, 0, 0], upper = [64, 64, {0}]}}
initial = {{density = 1, pressure = 1}}
particles.file = "particles.csv"
time.max_steps = 0
output.slice = false
"""


def measure(folder: Path, ranks: int, *options: str) -> str:
    command = [
        "mpirun",
        "--oversubscribe",
        "-n",
        str(ranks),
        sys.executable,
        "-c",
        WRAPPER,
        str(PROGRAM),
        "run",
        "case.toml",
        *options,
    ]
    environment = {**os.environ, **MPI, "OMP_NUM_THREADS": "1", "OMPI_MCA_mpi_yield_when_idle": "1"}
    begin = time.monotonic()
    lines = subprocess.check_output(command, cwd=folder, env=environment, text=True).splitlines()
    seconds, peak = np.array([line.split() for line in lines], float).max(axis=0)
    return f"{time.monotonic() - begin:.1f} | {seconds:.1f} | {peak / 1e3:.0f}"


def main() -> None:
    print("| Cells | Particles | Ranks | Start: s | s on a core | MB | Restart: s | s on a core | MB |")
    for scale in (1, 10):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "case.toml").write_text(CASE.format(64 * scale))
            rows = np.random.default_rng(1).uniform(0.1, [64, 64, 64 * scale, 1], (scale * 10**6, 4))
            np.savetxt(folder / "particles.csv", rows, "%.6f", ",", header="x,y,z,mass", comments="")
            for ranks in (1, 8):
                start = measure(folder, ranks, "-o", "run", "--overwrite")
                restart = measure(folder, ranks, "-o", "run", "--restart", "latest")
                print(f"| {scale * 64**3:.1e} | {scale}e6 | {ranks} | {start} | {restart} |", flush=True)


if __name__ == "__main__":
    main()
