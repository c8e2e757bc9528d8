"""AMReX plotfiles as NumPy arrays, in pure Python, for the `bettong` package and for the program's own commands."""

from .in_yt import load_in_yt
from .reading import Snapshot, read_snapshot
from .writing import Grid, write_plotfile

__all__ = ["Grid", "Snapshot", "load_in_yt", "read_snapshot", "write_plotfile"]
