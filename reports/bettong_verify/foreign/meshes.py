"""The mesh of an output, from the edges of its blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bettong_plotfile.reading import Array


@dataclass
class Patch:
    edges: Sequence[Array]  # along x, y and z
    values: Mapping[str, Array]  # each as [z, y, x]


@dataclass
class Mesh:
    lower: Array
    upper: Array
    cells: Array  # on level 0; one along an axis that the output lacks
    level: Array  # of each leaf cell, in factors of two
    index: Array  # [axis, cell]

    @property
    def is_flat(self) -> Array:
        return np.asarray(self.cells == 1)


def shortest_within(value: float, error: float) -> float:
    """Undoes rounding to a few digits or to single precision, where a short number was meant."""
    candidates = (0.0, *(float(f"{value:.{digits}e}") for digits in range(17)))
    return next((short for short in candidates if abs(short - value) <= error), value)


def mend_corners(mesh: Mesh, precision: float) -> None:
    """Cells that are cubes but for the rounding of the corners become cubes."""
    if precision < 1e-12:
        return
    spacing = (mesh.upper - mesh.lower) / mesh.cells
    error = np.minimum(precision * np.maximum(np.abs(mesh.lower), np.abs(mesh.upper)), 0.01 * spacing)
    mesh.lower, mesh.upper = (np.array(list(map(shortest_within, side, error))) for side in (mesh.lower, mesh.upper))
    spacing, slack = (mesh.upper - mesh.lower) / mesh.cells, 4 * error / mesh.cells
    best = np.argmax(~mesh.is_flat)
    gap = np.abs(spacing - spacing[best])
    is_rounded = (gap > 1e-13 * spacing) & (gap <= slack + slack[best])
    mesh.upper = np.where(is_rounded, mesh.lower + spacing[best] * mesh.cells, mesh.upper)


def join(patches: Sequence[Patch], precision: float) -> tuple[Mesh, dict[str, Array]]:
    """Of patches that do not overlap. `precision` is the relative rounding of their edges."""
    counts = np.array([[len(edges) - 1 for edges in patch.edges] for patch in patches])
    first, last = (np.array([[edges[end] for edges in patch.edges] for patch in patches], float) for end in (0, -1))
    is_flat = (counts == 1).all(0)
    if is_flat.all() or not (last > first)[:, ~is_flat].all():
        raise ValueError("it has one cell, or its coordinates do not increase.")
    first[:, is_flat], last[:, is_flat] = 0, 1
    spacing, lower, upper = (last - first) / counts, first.min(0), last.max(0)
    cells = np.rint((upper - lower) / spacing.max(0)).astype(int)
    levels = np.rint(np.log2(spacing.max(0) / spacing)[:, np.argmax(~is_flat)]).astype(int)
    indices = []
    for patch, level, start, count in zip(patches, levels, first, counts, strict=True):
        dx = (upper - lower) / cells / 2**level
        begin = np.rint((start - lower) / dx).astype(int)
        for axis in np.flatnonzero(~is_flat).tolist():
            even = lower[axis] + (begin[axis] + np.arange(count[axis] + 1)) * dx[axis]
            if np.abs(patch.edges[axis] - even).max() > 0.02 * dx[axis] + min(4 * precision, 1e-5) * np.abs(even).max():
                raise ValueError(
                    f"its cells are stretched along {'xyz'[axis]}, or its levels are not powers of two apart."
                )
        indices.append(np.indices(count[::-1]).reshape(3, -1)[::-1] + begin[:, None])
    mesh = Mesh(lower, upper, cells, np.repeat(levels, counts.prod(1)), np.hstack(indices))
    mend_corners(mesh, precision)
    values = {name: np.concatenate([np.ravel(patch.values[name]) for patch in patches]) for name in patches[0].values}
    return mesh, values


def edges_about(centres: Array) -> Array:
    if len(centres) == 1:
        return np.array([0.0, 1.0])
    half = np.ptp(centres) / (2 * len(centres) - 2)
    return np.append(centres - half, centres[-1] + half)


def thickened(mesh: Mesh, thickness: int) -> tuple[Mesh, Array]:
    """With cubes along the axes that it lacks. Also returns the place of each new cell among the old."""
    index, source = mesh.index, np.arange(len(mesh.level))
    for axis in np.flatnonzero(mesh.is_flat):
        copies = thickness << mesh.level[source]
        index, source = np.repeat(index, copies, 1), np.repeat(source, copies)
        index[axis] = np.arange(len(source)) - np.repeat(np.cumsum(copies) - copies, copies)
    dx = ((mesh.upper - mesh.lower) / mesh.cells)[np.argmax(~mesh.is_flat)]
    lower, upper = np.where(mesh.is_flat, 0, mesh.lower), np.where(mesh.is_flat, thickness * dx, mesh.upper)
    return Mesh(lower, upper, np.where(mesh.is_flat, thickness, mesh.cells), mesh.level[source], index), source
