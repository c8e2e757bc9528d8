"""An adapter for your own builds of Athena++, configured with `--prob from_array -hdf5`.

    bettong verify quick --code "examples/adapters/athena.py bin/athena [bin/athena_mhd ...] [time/xorder=3 ...]"

Each experiment takes a build that fits it, and words with = change Athena++'s input. It needs h5py.
"""

import importlib
import json
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from bettong_plotfile import Snapshot, read_snapshot
from bettong_plotfile.reading import Array


def features_of(program: str) -> set[str]:
    try:
        printed = subprocess.run([program, "-c"], capture_output=True, text=True, check=False).stdout
    except OSError as error:
        sys.exit(f"cannot start {program}: {error.strerror}")
    built = dict(re.findall(r"^ *(\S.*?): +(\S+)", printed, re.MULTILINE))
    if (built.get("Problem generator"), built.get("HDF5 output")) != ("from_array", "ON"):
        sys.exit(f"{program} is not Athena++ configured with --prob from_array -hdf5.")
    has = {"magnetic": built["Magnetic fields"] == "ON", "isothermal": built["Equation of state"] == "isothermal"}
    return {name for name, is_there in has.items() if is_there}


def choose(programs: list[str], needed: set[str]) -> str:
    """Gas without a field runs in a magnetic build too, but a plain one comes first."""
    builds = {program: features_of(program) for program in programs}
    fitting = [program for program, has in builds.items() if needed <= has <= needed | {"magnetic"}]
    if not fitting:
        sys.exit(f"no build is for {', '.join(sorted(needed)) or 'ideal gas'}. Add one.")
    return min(fitting, key=lambda program: len(builds[program]))


def write_cells(snapshot: Snapshot, path: Path) -> Array:
    """Returns the cells along x, y and z. Athena++ can drop the last axes if nothing varies along them."""
    gas = np.array([snapshot.root(name) for name in ("density", "xmom", "ymom", "zmom", "eden")])
    names = [f"b{axis}_{side}" for axis in "xyz" for side in ("lower", "upper")]
    sides = np.array([snapshot.root(name) if name in snapshot.fields else 0 * gas[0] for name in names])
    for axis in (1, 2):
        if np.ptp(gas, axis).any() or np.ptp(sides, axis).any():
            break
        gas, sides = gas.take([0], axis), sides.take([0], axis)
    with importlib.import_module("h5py").File(path, "w") as file:
        file["cons"] = gas[:, None]
        for n in range(3):
            faces = np.concatenate([sides[2 * n], sides[2 * n + 1].take([-1], 2 - n)], 2 - n)
            file[f"b{n + 1}"] = faces[None] / np.sqrt(4 * np.pi)
    return np.array(gas.shape[:0:-1])


def input_text(case: dict[str, Any], snapshot: Snapshot, cells: Array) -> str:
    boundaries, stop = np.broadcast_to(case["mesh"]["boundary"], 3), case["time"]["stop"]
    mesh: dict[str, object] = {}
    for n, (count, lower, boundary) in enumerate(zip(cells, snapshot.lower, boundaries, strict=True), 1):
        mesh |= {f"nx{n}": count, f"x{n}min": lower, f"x{n}max": lower + count * snapshot.dx}
        mesh |= {f"ix{n}_bc": boundary, f"ox{n}_bc": boundary}
    problem: dict[str, object] = {"input_filename": "cells.h5", "dataset_cons": "cons"}
    problem |= {f"dataset_b{n}": f"b{n}" for n in (1, 2, 3)}
    problem |= {f"index_{name}": n for n, name in enumerate(("dens", "mom1", "mom2", "mom3", "etot"))}
    blocks: dict[str, dict[str, object]] = {
        "job": {"problem_id": "result"},
        "mesh": mesh,
        "time": {"tlim": stop, "cfl_number": 0.3, "integrator": "vl2", "xorder": 2, "ncycle_out": 100},
        "hydro": {"gamma": case["gas"].get("gamma", 5 / 3), "iso_sound_speed": case["gas"].get("sound_speed", 1)},
        "problem": problem,
        "output1": {"file_type": "hdf5", "variable": "cons", "data_format": "f64", "dt": stop},
    }
    return "".join(f"<{name}>\n" + "".join(f"{k} = {v}\n" for k, v in keys.items()) for name, keys in blocks.items())


def advance(programs: list[str], changes: list[str], start: Path, out: Path) -> None:
    case, snapshot = tomllib.loads((start / "case.toml").read_text()), read_snapshot(start)
    needs = {"magnetic": case["gas"]["magnetic"], "isothermal": "sound_speed" in case["gas"]}
    program = choose(programs, {name for name, is_needed in needs.items() if is_needed})
    with tempfile.TemporaryDirectory(dir=out.parent) as name:
        folder = Path(name)
        (folder / "input").write_text(input_text(case, snapshot, write_cells(snapshot, folder / "cells.h5")))
        subprocess.run([program, "-i", "input", *changes], cwd=folder, check=False)
        results = sorted(folder.glob("*.athdf"))
        if len(results) < 2:
            sys.exit("Athena++ did not reach the end.")
        results[-1].rename(out / results[-1].name)


def main(words: list[str]) -> None:
    is_describing = words[-1:] == ["--describe"]
    own = words[: -1 if is_describing else -2]
    changes = [word for word in own if "=" in word and not Path(word).is_file()]
    programs = [str(Path(word).absolute()) if Path(word).is_file() else word for word in own if word not in changes]
    if not programs:
        sys.exit(__doc__)
    if is_describing:
        print(json.dumps({"name": "Athena++", "features": sorted(set().union(*map(features_of, programs)))}))
    else:
        advance(programs, changes, Path(words[-2]), Path(words[-1]))


if __name__ == "__main__":
    main(sys.argv[1:])
