"""Bettong's starts, snapshots, measures, reference operators and exact solutions on NumPy arrays. All is in cgs."""

from bettong_plotfile import (
    Snapshot,
    column_density,
    density_pdf,
    extremes,
    load_in_yt,
    mean,
    outflow,
    phase_diagram,
    radial_profile,
    read_log,
    read_snapshot,
    sink_mass_function,
    star_formation,
    velocity_spectrum,
    vertical_profile,
)

from .operators import Mesh, Particles, Star, accrete, blow_winds, deposit, exact_sum, explode, launch_jets, single_star
from .solutions import Flow, bondi, riemann, sedov, shu
from .starts import write_start

__all__ = [
    "Flow",
    "Mesh",
    "Particles",
    "Snapshot",
    "Star",
    "accrete",
    "blow_winds",
    "bondi",
    "column_density",
    "density_pdf",
    "deposit",
    "exact_sum",
    "explode",
    "extremes",
    "launch_jets",
    "load_in_yt",
    "mean",
    "outflow",
    "phase_diagram",
    "radial_profile",
    "read_log",
    "read_snapshot",
    "riemann",
    "sedov",
    "shu",
    "single_star",
    "sink_mass_function",
    "star_formation",
    "velocity_spectrum",
    "vertical_profile",
    "write_start",
]
