#!/usr/bin/env python3
"""Compiles each vector file in turn with fused multiply-add, and shows that the audit stops a run whose bits change.

Needs the build of scripts/test, and a CPU with fused instructions. Arguments choose files by their names.
The cases are shorter than the default time between audits, and a fused function may change one cell alone. So the
audit takes every step, and a sample that covers these small meshes.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"
CASES = ["supernovae", "contrast", "gravity_dynamic", "cloud", "driven", "magnetised", "galaxy", "radiation"]
THOROUGH = ("--set=audit.every=1", "--set=audit.blocks=60")


def fused_program(source: Path, folder: Path) -> Path:
    """The fused object comes first on the linker's line, and so stands in for the one in the library."""
    entry = next(e for e in json.loads((BUILD / "compile_commands.json").read_text()) if Path(e["file"]) == source)
    fused, program = folder / "fused.o", folder / "bettong"
    compiler = shlex.split(entry["command"])
    compiler[compiler.index("-o") + 1] = str(fused)
    subprocess.run([*compiler, "-ffp-contract=fast"], cwd=BUILD, check=True)
    commands = subprocess.check_output(["ninja", "-t", "commands", "bettong"], cwd=BUILD, text=True)
    linker, *options = shlex.split(commands.splitlines()[-1].split("&&")[1])
    subprocess.run([linker, fused, *options, "-o", program], cwd=BUILD, check=True)
    return program


def run(program: Path, case: str, folder: Path, *options: str) -> subprocess.CompletedProcess[str]:
    command: list[str | Path] = [
        program,
        "run",
        ROOT / f"reports/cases/{case}.toml",
        "-o",
        folder / "run",
        "--overwrite",
        *options,
    ]
    return subprocess.run(
        command, capture_output=True, text=True, check=False, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )


def main() -> int:
    golden = json.loads((ROOT / "reports/golden.json").read_text())
    missed = 0
    for source in sorted(ROOT.glob("gpu/**/vector_*.cpp")):
        if sys.argv[1:] and source.name not in sys.argv[1:]:
            continue
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            program = fused_program(source, folder)
            changed = [c for c in CASES if golden[c] not in run(program, c, folder, "--set=audit.every=0").stdout]
            messages = {case: run(program, case, folder, *THOROUGH).stderr for case in changed}
        stages = {
            case: text.split("a mismatch in ")[1].split()[0]
            for case, text in messages.items()
            if "a mismatch in " in text
        }
        unseen = [case for case in changed if case not in stages]
        missed += len(unseen)
        print(
            f"{source.relative_to(ROOT)}: changes {len(changed)} of {len(CASES)} cases;"
            f" caught in {', '.join(sorted(set(stages.values()))) or 'none'}; missed in {', '.join(unseen) or 'none'}",
            flush=True,
        )
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
