"""AMReX plotfiles as NumPy arrays, in pure Python, for the `bettong` package and for the program's own commands."""

from .in_yt import load_in_yt
from .logs import read_log, star_formation
from .measures import (
    column_density,
    density_pdf,
    extremes,
    mean,
    outflow,
    phase_diagram,
    radial_profile,
    sink_mass_function,
    velocity_spectrum,
    vertical_profile,
)
from .reading import Snapshot, read_snapshot
from .writing import Grid, write_plotfile

__all__ = [
    "Grid",
    "Snapshot",
    "column_density",
    "density_pdf",
    "extremes",
    "load_in_yt",
    "mean",
    "outflow",
    "phase_diagram",
    "radial_profile",
    "read_log",
    "read_snapshot",
    "sink_mass_function",
    "star_formation",
    "velocity_spectrum",
    "vertical_profile",
    "write_plotfile",
]
