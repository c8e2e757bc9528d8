"""The numbers that a study takes from each run, and the size of their round-off."""

import importlib.util
import inspect
import math
import runpy
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import bettong_plotfile
from bettong_plotfile.measures import SINK

from ..lab import Run
from ..snapshot import Array
from .estimates import ROUND_OFF

OF_THE_MESH = ("step", "time", "dt", "leaf_cells")
INTENSIVE = ("max_", "velocity_dispersion", "mach_number", "ledger_residual", "divergence")

Measure = Callable[[Path], Any]


def load_measures(path: Path) -> dict[str, Measure]:
    """The file's function `measure`, or else all of its own whose names do not start with an underscore."""
    if importlib.util.find_spec("bettong") is None:
        sys.modules["bettong"] = bettong_plotfile  # the part of the package that reads and measures
    try:
        found = runpy.run_path(str(path), run_name="measures")
    except Exception as error:
        raise ValueError(f"--measure {path}: {type(error).__name__}: {error}") from error
    own = {name: f for name, f in found.items() if inspect.isfunction(f) and f.__module__ == "measures"}
    chosen = {"measure": own["measure"]} if "measure" in own else {n: f for n, f in own.items() if n[0] != "_"}
    if not chosen:
        raise ValueError(f"--measure {path}: it has no function. Add measure(run), which returns a dict of numbers.")
    return dict(chosen)


def _of_user(measures: Mapping[str, Measure], folder: Path) -> dict[str, float]:
    values: dict[str, float] = {}
    for name, function in measures.items():
        try:
            result = function(folder)
            named = result if isinstance(result, Mapping) else {name: result}
            values |= {str(key): math.nan if value is None else float(value) for key, value in named.items()}
        except Exception as error:
            raise ValueError(
                f"--measure: {name}({folder}) gave {type(error).__name__}: {error}. It must return a number, or a dict"
                " of them. Mend it and repeat the command; the runs are kept."
            ) from error
    return values


def _mean_over(window: tuple[float, float], time: Array, name: str, values: Array) -> float:
    begin, end = max(window[0], time[0]), min(window[1], time[-1])
    if name.endswith("_rate"):  # each row has the mean since the one before
        return float(np.diff(np.clip(time, begin, end)) @ values[1:] / (end - begin))
    times = np.array([begin, *time[(time > begin) & (time < end)], end])
    heights = np.interp(times, time, values)
    return float(np.diff(times) @ (heights[1:] + heights[:-1]) / (2 * (end - begin)))


def _of_sinks_and_stars(run: Run, gas_mass: float) -> dict[str, float]:
    values: dict[str, float] = {}
    if (run.folder / "sinks.csv").exists():
        sinks = run.snapshot().particles_of(SINK)
        masses = sinks["mass"]
        values = {"sink_count": masses.size, "sink_mass": masses.sum()}
        if masses.size:
            values |= {"median_sink_mass": np.median(masses), "largest_sink_mass": masses.max()}
            values["first_sink_time"] = sinks["birth_time"].min()
    if (run.folder / "events.csv").exists():
        formed = run.summary["ledger"]["gauges"]["mass_to_stars"]
        values |= {"formed_mass": formed, "star_formation_efficiency": formed / gas_mass}
        values["star_count"] = run.summary["particles"]["star"]
    return {name: float(value) for name, value in values.items()}


@dataclass
class Reader:
    window: tuple[float, float] | None  # s
    measures: Mapping[str, Measure]
    users_names: set[str] = field(default_factory=set)  # that those have returned

    def values(self, run: Run, volume_ratio: float) -> dict[str, float]:
        """Totals are scaled to the case's box."""
        history = run.table()
        values = {}
        for name, column in history.items():
            if name in OF_THE_MESH:
                continue
            value = _mean_over(self.window, history["time"], name, column) if self.window else column[-1]
            values[name] = float(value / (1 if name.startswith(INTENSIVE) else volume_ratio))
        if volume_ratio != 1:
            del values["radial_momentum"]  # about the middle of another box
        users = _of_user(self.measures, run.folder)
        self.users_names |= users.keys()
        return values | _of_sinks_and_stars(run, history["gas_mass"][0]) | users


def round_off(name: str, size: float, values: Mapping[str, float], duration: float) -> float:
    """Of a quantity of this size. A total whose terms cancel has the round-off of those terms."""
    mass, dispersion = values["gas_mass"] + values["particle_mass"], values["velocity_dispersion"]
    sound = dispersion / values["mach_number"] if values["mach_number"] > 0 else 0
    bulk = math.hypot(*(values[f"momentum_{axis}"] for axis in "xyz")) / mass
    energy = abs(values["gas_energy"]) + values["particle_energy"] + abs(values["potential_energy"])
    energy += mass * (dispersion**2 + sound**2 + bulk**2)
    terms = {
        **dict.fromkeys(["momentum_x", "momentum_y", "momentum_z", "radial_momentum"], math.sqrt(mass * energy)),
        **dict.fromkeys(["energy_drift", "energy_error", "potential_energy"], energy),
        **dict.fromkeys(["ledger_residual", "divergence"], 1),
        "outflow_rate": mass / duration,
        # A dispersion is the root of a difference.
        "velocity_dispersion": sound + bulk / math.sqrt(ROUND_OFF) / 10,
        "mach_number": 1 + (bulk / sound if sound else 0) / math.sqrt(ROUND_OFF) / 10,
    }
    return ROUND_OFF * max(size, terms.get(name, 0))
