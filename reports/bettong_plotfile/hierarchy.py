"""From a list of leaf cells to the boxes of a plotfile."""

from collections.abc import Iterator

import numpy as np

from .reading import Array, Block

LARGEST_BOX = 32


def _groups(index: Array) -> tuple[Array, Array]:
    """The order that brings equal columns together, by z, y and x, and where each run of them starts in it."""
    order = np.lexsort(index)
    return order, np.flatnonzero(np.r_[True, np.diff(index[:, order]).any(0)])


def _boxes(level: int, index: Array, values: Array, size: int = LARGEST_BOX) -> Iterator[Block]:
    """Halves each cube of `size` cells until the cells in it fill a box."""
    order, starts = _groups(index // size)
    for rows in np.split(order, starts[1:]):
        cells = index[:, rows]
        first, extent = cells.min(1), np.ptp(cells, axis=1) + 1
        if len(rows) == extent.prod():
            yield Block(level, first, values[:, rows[np.lexsort(cells)]].reshape(-1, *extent[::-1]))
        elif size > 1:
            yield from _boxes(level, cells, values[:, rows], size // 2)
        else:
            raise ValueError(f"cell {first.tolist()} of level {level} is given twice, or under a finer one.")


def blocks_of_leaves(level: Array, index: Array, values: Array, cells: Array) -> list[Block]:
    """`index` is [axis, cell] on each cell's level, and `values` [field, cell]. Covered cells get their means."""
    blocks: list[Block] = []
    own_index, own_values = index[:, :0], values[:, :0]
    for own in range(level.max(), -1, -1):
        own_index = np.hstack([own_index, index[:, level == own]])
        own_values = np.hstack([own_values, values[:, level == own]])
        blocks += _boxes(own, own_index, own_values)
        if own == 0:
            break
        order, starts = _groups(own_index // 2)
        if 8 * len(starts) != len(order):
            raise ValueError(f"the cells of level {own} do not fill whole cells of the level below.")
        own_index, own_values = own_index[:, order[starts]] // 2, np.add.reduceat(own_values[:, order], starts, 1) / 8
    if own_index.shape[1] != cells.prod():
        raise ValueError("the cells do not fill the domain.")
    return blocks
