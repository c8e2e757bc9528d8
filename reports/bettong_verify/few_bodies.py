"""Point masses with G = 1, integrated by Taylor series in 50-digit decimals."""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from itertools import combinations

import numpy as np

from .snapshot import Array

ORDER = 30
STEP_SHARE = 0.05  # of the series' radius of convergence, for an error near 1e-40 a step


def _series(masses: Array, positions: Array, velocities: Array) -> Array:
    """Of the positions, as [power, body, axis]."""
    first, second = np.array(list(combinations(range(len(masses)), 2))).T
    x = np.zeros((ORDER + 1, *positions.shape), object)
    x[0], x[1] = positions, velocities
    apart = np.zeros((ORDER, len(first), positions.shape[1]), object)
    square, pull = np.zeros((2, ORDER, len(first)), object)  # r^2 and r^-3
    for n in range(ORDER - 1):
        apart[n] = x[n, second] - x[n, first]
        square[n] = (apart[: n + 1] * apart[n::-1]).sum((0, 2))
        if n == 0:
            pull[0] = 1 / (square[0] * np.sqrt(square[0]))
        else:
            weights = np.array([k - 3 * n for k in range(n)], object)[:, None]
            pull[n] = (weights * square[n:0:-1] * pull[:n]).sum(0) / (2 * n * square[0])
        force = (apart[: n + 1] * pull[n::-1, :, None]).sum(0) / ((n + 1) * (n + 2))
        np.add.at(x[n + 2], first, masses[second, None] * force)
        np.add.at(x[n + 2], second, -masses[first, None] * force)
    return x


def paths(masses: Sequence[int], start: Sequence[Sequence[int]], times: Array) -> Array:
    """The positions, as [time, body, axis], of bodies that start at rest."""
    found: list[Array] = []
    with localcontext(prec=50):
        positions = np.array(start, object) * Decimal(1)
        velocities, now = 0 * positions, Decimal(0)
        while len(found) < len(times):
            x = _series(np.array(masses, object), positions, velocities)
            step = Decimal(STEP_SHARE / max(float(np.abs(x[n]).max()) ** (1 / n) for n in (ORDER - 1, ORDER)))
            while len(found) < len(times) and Decimal(times[len(found)]) <= now + step:
                found.append(np.polyval(x[::-1], np.array(Decimal(times[len(found)]) - now)))
            positions = np.polyval(x[::-1], np.array(step))
            velocities = np.polyval((np.arange(ORDER + 1, dtype=object)[:, None, None] * x)[:0:-1], np.array(step))
            now += step
    return np.array(found, float)
