"""Bettong as its own "other code", which shows that every experiment can be passed.

bettong verify quick --code examples/adapters/itself.py
"""

import json
import os
import shlex
import subprocess
import sys

FEATURES = ["magnetic", "isothermal", "gravity", "refinement", "cooling", "sinks", "supernovae", "ranks"]


def main(start: str, out: str) -> int:
    ranks = os.environ.get("BETTONG_RANKS", "1")
    launcher = [*shlex.split(os.environ.get("BETTONG_LAUNCHER", "mpirun -n")), ranks] if ranks != "1" else []
    run = [os.environ.get("BETTONG", "bettong"), "run", f"{start}/case.toml", "--restart", start, "--output", out]
    return subprocess.run([*launcher, *run], check=False).returncode


if __name__ == "__main__":
    if sys.argv[1:] == ["--describe"]:
        print(json.dumps({"name": "Bettong's adapter", "features": FEATURES}))
    else:
        sys.exit(main(*sys.argv[1:]))
