"""Snapshots as the experiments read them."""

import numpy as np

from bettong_plotfile.reading import Array, Snapshot

__all__ = ["Array", "Snapshot", "momentum"]


def momentum(cells: dict[str, Array]) -> Array:
    return np.array([cells["xmom"], cells["ymom"], cells["zmom"]])
