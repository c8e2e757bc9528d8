"""How far the fields of two snapshots differ, with the finer averaged onto the leaf cells of the coarser."""

import re
from collections.abc import Sequence

import numpy as np

from ..snapshot import Array, Snapshot
from .estimates import ROUND_OFF

DERIVED = ("pressure", "velocity_x", "velocity_y", "velocity_z")


def names_of(snapshot: Snapshot) -> list[str]:
    stored = [name for name in snapshot.fields if not re.search("_lower|_upper|_conserved|_gas|sink_", name)]
    return [*stored, *DERIVED]


def _averaging(edges: Array, cells: int) -> Array:
    """The matrix from the means of cells to those between edges, which are given in cells.

    It interpolates their running sum by a cubic. Plain overlaps would add an error of first order.
    """
    first = np.clip(np.floor(edges).astype(int) - 1, 0, cells - 3)
    sums = np.zeros((len(edges), cells))
    for n in range(4):
        weight = np.prod([(edges - first - other) / (n - other) for other in range(4) if other != n], axis=0)
        sums += weight[:, None] * (np.arange(cells) < (first + n)[:, None])
    return np.asarray(np.diff(sums, axis=0) / np.diff(edges)[:, None])


def differences(
    coarse: Snapshot, fine: Snapshot, names: Sequence[str], flat_axes: Sequence[int] = ()
) -> dict[str, float]:
    """The mean of each field's absolute difference. Along `flat_axes` nothing varies, and the boxes may differ."""
    sums, volume = np.zeros(len(names)), 0.0
    for cells in coarse.leaf_blocks():
        level = min(cells.level, fine.levels - 1)
        whole, begin, end, matrices = fine.cells_on(level), np.zeros(3, int), np.ones(3, int), []
        for axis, count in enumerate(cells.is_leaf.shape[::-1]):
            if axis in flat_axes:
                matrices.append(np.ones((count, 1)))
                continue
            edges = (cells.first[axis] + np.arange(count + 1)) * whole[axis] / coarse.cells_on(cells.level)[axis]
            begin[axis] = min(int(edges[0]), whole[axis] - 3)
            end[axis] = max(np.ceil(edges[-1]), begin[axis] + 3)
            matrices.append(_averaging(edges - begin[axis], end[axis] - begin[axis]))
        region, weights = fine.region(level, begin, end), cells.weights("volume")
        for number, name in enumerate(names):
            values = region[name]
            for matrix in matrices:  # each product brings the next axis to the end
                values = np.tensordot(matrix, values, (1, 2))
            sums[number] += (np.abs(values - cells[name]) * weights).sum()
        volume += weights.sum()
    return dict(zip(names, map(float, sums / volume), strict=True))


def sizes(snapshot: Snapshot, names: Sequence[str]) -> dict[str, tuple[float, float]]:
    """The mean absolute value of each field, and its round-off: for a component, that of the whole vector."""
    further = ["sound_speed", "velocity"] + ["magnetic_field"] * ("bx" in names)
    sums, volume = dict.fromkeys([*names, *further], 0.0), 0.0
    for cells in snapshot.leaf_blocks():
        volume += cells.weights("volume").sum()
        for name in sums:
            sums[name] += float((np.abs(cells[name]) * cells.weights("volume")).sum())
    mean = {name: total / volume for name, total in sums.items()}
    speed = mean["sound_speed"] + mean["velocity"]
    scales = {f"{axis}mom": mean["density"] * speed for axis in "xyz"} | {f"velocity_{axis}": speed for axis in "xyz"}
    scales |= {f"b{axis}": mean.get("magnetic_field", 0) for axis in "xyz"}
    return {name: (mean[name], ROUND_OFF * scales.get(name, mean[name])) for name in names}


def varies_along(snapshot: Snapshot, axis: int) -> bool:
    """For a mesh with eight cells along the axis, so that each block spans it."""
    names = names_of(snapshot)
    round_off = {name: 1e3 * own for name, (_, own) in sizes(snapshot, names).items()}
    return any(
        np.ptp(cells[name], axis=2 - axis).max() > round_off[name]
        for cells in snapshot.leaf_blocks()
        for name in names
        if name != "potential"
    )


def refined_shares(snapshot: Snapshot) -> list[float]:
    """Of the volume, by the level of its leaves."""
    volumes = np.zeros(snapshot.levels)
    for cells in snapshot.leaf_blocks():
        volumes[cells.level] += cells.weights("volume").sum()
    return [float(share) for share in volumes / volumes.sum()]
