import json
import os
import shlex
import subprocess
import tarfile
from pathlib import Path

import pytest

from bettong_verify.lab import ROOT, Lab, Run, to_toml

PROGRAM = Path(os.environ.get("BETTONG", ROOT / "build/bin/bettong"))
LAUNCHER = shlex.split(os.environ.get("BETTONG_LAUNCHER", "mpirun -n"))


def unpack(fixture, folder):
    with tarfile.open(ROOT / "tests/fixtures" / fixture) as files:
        files.extractall(folder)
    return folder


@pytest.fixture
def lab(tmp_path):
    return Lab(PROGRAM, tmp_path, LAUNCHER, timeout=600)


@pytest.fixture
def bettong(tmp_path):
    """Runs the program in an empty folder and checks its exit status."""

    def command(*arguments, ranks=1):
        return [*([*LAUNCHER, str(ranks)] if ranks > 1 else []), str(PROGRAM), *map(str, arguments)]

    def call(*arguments, ranks=1, status=0, **options):
        result = subprocess.run(
            command(*arguments, ranks=ranks),
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
            **options,
        )
        assert result.returncode == status, result.stdout + result.stderr
        return result

    call.command = command
    call.summary = lambda folder: json.loads((tmp_path / folder / "summary.json").read_text())
    return call


@pytest.fixture
def run_keys(bettong, tmp_path):
    """Runs the keys as a case. The run's warnings must be those that were printed."""

    def run(keys, *options, ranks=1):
        (tmp_path / "case.toml").write_text("".join(f"{key} = {to_toml(value)}\n" for key, value in keys.items()))
        printed = bettong("run", "case.toml", "-o", "run", "--overwrite", *options, ranks=ranks).stderr
        assert printed.splitlines() == [f"warning: {text}" for text in bettong.summary("run")["warnings"]]
        return Run(tmp_path / "run")

    return run


@pytest.fixture
def case(tmp_path):
    """Six steps of a supernova in moving gas, with a second star that explodes later."""
    path = tmp_path / "case.toml"
    path.write_text(
        """[mesh]
cells = [16, 16, 16]
lower = ["-32 pc", "-32 pc", "-32 pc"]
upper = ["32 pc", "32 pc", "32 pc"]
block = 8
boundary = ["outflow", "periodic", "reflecting"]
[initial]
n_H = "1 cm^-3"
temperature = "5000 K"
velocity = ["3 km/s", 0, 0]
[cooling]
model = "ism"
[particles]
file = "stars.csv"
[time]
max_steps = 6
"""
    )
    (tmp_path / "stars.csv").write_text(
        "id,kind,x [pc],y [pc],z [pc],vx [km/s],mass [Msun],explodes_at [kyr]\n"
        "1,star,0,0,0,0,20,0\n5000000000,star,10,-7,3,25,12,5\n3,dark,-20,20,1,0,1000,\n"
    )
    return path
