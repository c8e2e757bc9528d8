"""Text tables with a cell to a row. The program reads them, as it does all tables that users write."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..lab import PROGRAM
from .meshes import Patch, edges_about, join
from .output import DOUBLE, Output


def _parse(path: Path) -> Any:
    result = subprocess.run([PROGRAM, "table", "--", path], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise ValueError(result.stderr.strip().removeprefix("bettong: "))
    return json.loads(result.stdout)


def _patch(columns: dict[str, list[float]]) -> Patch:
    values = {name: np.array(column) for name, column in columns.items()}
    if not values.keys() & set("xyzr"):
        raise ValueError("it has no column x, y, z or r.")
    radius = values.pop("r", None)
    if not values.keys() & set("xyz") and radius is not None:
        values["x"] = radius
    rows = len(values["density"])
    axes = [np.unique(values.pop(x, np.zeros(rows)), return_inverse=True) for x in "xyz"]
    shape = [len(centres) for centres, _ in axes[::-1]]
    place = np.ravel_multi_index(tuple(index for _, index in axes[::-1]), shape)
    if rows != np.prod(shape) or len(np.unique(place)) != rows:
        raise ValueError(f"its {rows} rows do not fill a mesh of {' x '.join(map(str, shape[::-1]))} cells once.")
    order = np.argsort(place)
    return Patch([edges_about(centres) for centres, _ in axes], {n: v[order].reshape(shape) for n, v in values.items()})


def _rounding(digits: int) -> float:
    """A table with only short numbers, such as 0.125, is taken to be exact to six digits."""
    return max(5 * 10.0 ** -max(digits, 6), DOUBLE)


def read(paths: Sequence[Path]) -> Output:
    tables = [_parse(path) for path in paths]
    first = tables[0]
    mesh, values = join([_patch(own["columns"]) for own in tables], _rounding(first["coordinate_digits"]))
    output = Output(mesh, time=first["time"], precision=_rounding(max(own["digits"] for own in tables)))
    output.units = (1, 1, 1) if first["states_units"] else None
    output.is_radial = not first["columns"].keys() & set("xyz")
    output.notices = [text.removeprefix(f"{paths[0]}: ") for text in first["notices"]]
    if len(paths) > 1:
        output.notices.append(f"it is joined with the files of {len(paths) - 1} other blocks.")
    output.take(values)
    return output
