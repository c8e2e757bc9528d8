"""Runs from initial conditions that an experiment makes as arrays. All arrays are [x, y, z]."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from bettong_plotfile import Grid, write_plotfile
from bettong_plotfile.reading import Block

from .lab import Lab, Run, Settings
from .snapshot import Array

Values = Array | float
FROM_FILE = "reports/cases/from_file.toml"


def centres(*cells: int) -> Array:
    """As [axis, x, y, z], in a box whose first side is 1."""
    return np.asarray((np.indices(cells) + 0.5) / cells[0])


def gas(
    density: Array, velocity: Sequence[Values] | Array, pressure: Values, scalars: Sequence[Values] = ()
) -> dict[str, Array]:
    """The fields of a plotfile."""
    fields = {"density": density, "pressure": pressure + 0 * density}
    fields |= {f"{axis}mom": density * part for axis, part in zip("xyz", velocity, strict=True)}
    return fields | {f"scalar_{n}": density * concentration for n, concentration in enumerate(scalars)}


def write_start(lab: Lab, fields: Mapping[str, Array], side: float = 1) -> Path:
    """The box starts at the origin, and `side` is its length along x."""
    values = np.array([field.T for field in fields.values()])
    cells = np.array(values.shape[:0:-1])
    path = (
        lab.work / f"start-{hashlib.sha256(f'{[*fields]} {cells} {side}'.encode() + values.tobytes()).hexdigest()[:12]}"
    )
    if not path.exists():
        grid = Grid(np.zeros(3), side * cells / cells[0], cells)
        write_plotfile(path, list(fields), grid, [Block(0, np.zeros(3, int), values)])
    return path


def run_from(lab: Lab, fields: Mapping[str, Array], keys: Settings, side: float = 1) -> Run:
    return lab.run(FROM_FILE, {"initial.file": str(write_start(lab, fields, side)), **keys})
