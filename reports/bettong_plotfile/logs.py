"""The logs of a run as NumPy arrays, in cgs."""

import csv
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .units import Array


class StarFormation(NamedTuple):
    time: Array
    mass: Array  # that has become stars or sinks, or that sinks have accreted
    efficiency: Array  # that over the gas's mass at the first row
    rate: Array  # g/s, the mean since the row before


def read_log(run: str | os.PathLike[str], name: str = "history") -> dict[str, Array]:
    """The columns of a run's "history", "sinks" or "events". A row that is still being written is left out."""
    path = Path(run) / f"{name}.csv"
    if not path.is_file():
        raise ValueError(f"{run} is not the folder of a run with a {path.name}.")
    header, *rows = csv.reader(path.read_text().split("\n")[:-1])
    kinds = {"event": str, "id": np.uint64, "into_id": np.uint64, "step": np.int64}
    return {key: np.array([row[n] for row in rows]).astype(kinds.get(key, float)) for n, key in enumerate(header)}


def star_formation(run: str | os.PathLike[str]) -> StarFormation:
    """At each row of the history, counted from the first."""
    history = read_log(run)
    if "star_formation_rate" not in history:
        raise ValueError(f"the history of {run} has no star_formation_rate: it is of edition 1.")
    time, rate = history["time"], np.nan_to_num(history["star_formation_rate"])
    mass = np.cumsum(rate * np.diff(time, prepend=time[0]))
    return StarFormation(time, mass, mass / history["gas_mass"][0], rate)
