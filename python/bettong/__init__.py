"""Bettong's starts, snapshots, reference operators and exact solutions on NumPy arrays. Everything is in cgs."""

from bettong_plotfile import Snapshot, load_in_yt, read_snapshot

from .operators import Mesh, Particles, accrete, deposit, exact_sum, explode
from .solutions import Flow, bondi, riemann, sedov, shu
from .starts import write_start

__all__ = [
    "Flow",
    "Mesh",
    "Particles",
    "Snapshot",
    "accrete",
    "bondi",
    "deposit",
    "exact_sum",
    "explode",
    "load_in_yt",
    "read_snapshot",
    "riemann",
    "sedov",
    "shu",
    "write_start",
]
