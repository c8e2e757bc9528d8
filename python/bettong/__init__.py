"""Bettong's reference operators and exact solutions on NumPy arrays. Everything is in cgs."""

from .operators import Mesh, Particles, accrete, deposit, exact_sum, explode
from .solutions import Flow, bondi, riemann, sedov, shu

__all__ = [
    "Flow",
    "Mesh",
    "Particles",
    "accrete",
    "bondi",
    "deposit",
    "exact_sum",
    "explode",
    "riemann",
    "sedov",
    "shu",
]
