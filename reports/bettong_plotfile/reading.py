"""Reads a plotfile into NumPy arrays."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .cells import Cells, derived_fields
from .gas_law import GasLaw, read_gas_law
from .units import Array

__all__ = ["Array", "Block", "Snapshot", "Source", "read_snapshot"]

BOX = r"\(\(([-\d,]+)\) \(([-\d,]+)\)"


def _corners(text: str) -> Array:
    """Of the boxes in a text, as [box, first or last cell, axis]. An axis that they lack has the one index 0."""
    return np.array([[[*corner.split(","), 0, 0][:3] for corner in box] for box in re.findall(BOX, text)], int)


@dataclass
class Block:
    level: int
    first: Array  # the index of its first cell from the domain's corner, as x, y, z
    values: Array  # [field, z, y, x]


class Snapshot:
    """`fields`, `time`, `lower` and `upper` are in cgs; `cells` and `dx` are those of level 0."""

    def __init__(self, path: Path) -> None:
        self.path = path
        lines = (path / "Header").read_text().splitlines()
        count = int(lines[1])
        self.fields = lines[2 : 2 + count]
        self.dimensions = int(lines[count + 2])
        self.time = float(lines[count + 3])
        self.levels = int(lines[count + 4]) + 1
        self.lower, self.upper = (
            np.array([*lines[count + 5 + side].split(), side, side][:3], dtype=float) for side in (0, 1)
        )
        if len(lines[count + 5].split()) != self.dimensions:
            raise ValueError(f"the corners of {path} do not have its {self.dimensions} dimensions")
        self._domains = _corners(lines[count + 8])
        self.coordinates = int(lines[count + 10 + self.levels])  # 0 Cartesian, 1 cylindrical, 2 spherical
        self.dx = float(lines[count + 10].split()[0])
        self.cells = self.cells_on(0)

    def cells_on(self, level: int) -> Array:
        return np.asarray(self._domains[level, 1] - self._domains[level, 0] + 1)

    def ratio(self, level: int, below: int = 0) -> int:
        """How many cells of a level lie along one of a lower level."""
        return int(self.cells_on(level)[0] // self.cells_on(below)[0])

    @cached_property
    def gas_law(self) -> GasLaw:
        return read_gas_law(self.path)

    @cached_property
    def all_fields(self) -> list[str]:
        """The stored ones, and those that can be derived from them."""
        return [*self.fields, *derived_fields(self.fields, self.gas_law)]

    def _require(self, *fields: str) -> None:
        for name in fields:
            if name not in self.all_fields:
                raise ValueError(f"{self.path} has no field '{name}'. Choose from {', '.join(self.all_fields)}.")

    @cached_property
    def _boxes(self) -> list[tuple[Array, list[tuple[str, str]]]]:
        """By level: the first index of each box and that beyond its last, and its file and offset."""
        levels = []
        for level in range(self.levels):
            text = (self.path / f"Level_{level}/Cell_H").read_text()
            boxes = _corners(text) - self._domains[level, 0] + [[0], [1]]
            levels.append((boxes, re.findall(r"FabOnDisk: (\S+) (\d+)", text)))
        return levels

    def _block(self, level: int, number: int) -> Block:
        name, offset = self._boxes[level][1][number]
        with (self.path / f"Level_{level}" / name).open("rb") as file:
            file.seek(int(offset))
            line = file.readline().decode()
            numbers = [int(n) for n in re.findall(r"-?\d+", line)]
            kind = np.dtype(f"{'>' if numbers[10] == 1 else '<'}f{numbers[9]}")
            first, last = _corners(line)[-1]
            size = last - first + 1
            values = np.frombuffer(file.read(kind.itemsize * len(self.fields) * size.prod()), kind)
        return Block(level, first - self._domains[level, 0], values.reshape(len(self.fields), *size[::-1]))

    def blocks(self, level: int) -> Iterator[Block]:
        return (self._block(level, number) for number in range(len(self._boxes[level][1])))

    def _cells(self, block: Block, is_leaf: Array | None = None) -> Cells:
        is_leaf = np.ones(block.values.shape[1:], bool) if is_leaf is None else is_leaf
        dx, corner = self.dx / self.ratio(block.level), (self.lower - self.upper) / 2
        return Cells(self.fields, block.values, self.gas_law, block.level, block.first, dx, corner, is_leaf)

    def leaf_blocks(self, *fields: str) -> Iterator[Cells]:
        """One at a time, those with cells that no finer level covers. It first checks that it has the fields."""
        self._require(*fields)
        above = np.empty((0, 2, 3), int)
        for level in reversed(range(self.levels)):
            for block in self.blocks(level):
                size = block.values.shape[:0:-1]
                is_leaf = np.ones(size[::-1], bool)
                parts = np.clip(above - block.first, 0, size)
                for low, high in parts[(parts[:, 1] > parts[:, 0]).all(1)]:
                    is_leaf[tuple(map(slice, low[::-1], high[::-1]))] = False
                if is_leaf.any():
                    yield self._cells(block, is_leaf)
            above = self._boxes[level][0] // self.ratio(level, max(level - 1, 0))

    def region(self, level: int, begin: Array, end: Array) -> Cells:
        """The cells of a level from one index to before another. Where the mesh is coarser, its cells repeat."""
        values = np.empty((len(self.fields), *(end - begin)[::-1]))
        boxes = np.clip(self._boxes[level][0], begin, end) if level < self.levels else np.empty((0, 2, 3), int)
        sizes = (boxes[:, 1] - boxes[:, 0]).prod(1)
        if sizes.sum() < (end - begin).prod():
            ratio = self.ratio(level, level - 1)
            coarse = self.region(level - 1, begin // ratio, -(-end // ratio))
            index = [np.arange(b, e) // ratio - b // ratio for b, e in zip(begin[::-1], end[::-1], strict=True)]
            values[:] = coarse.values[(slice(None), *np.ix_(*index))]
        for number in sizes.nonzero()[0]:
            block, (low, high) = self._block(level, number), boxes[number]
            to, source = (
                (slice(None), *map(slice, (low - at)[::-1], (high - at)[::-1])) for at in (begin, block.first)
            )
            values[to] = block.values[source]
        return self._cells(Block(level, begin, values))

    def grid(self, field: str, level: int = 0) -> Array:
        """The whole domain at one level's resolution, as [x, y, z]. Where the mesh is coarser its cells repeat."""
        if not 0 <= level < self.levels:
            raise ValueError(f"level must be from 0 to {self.levels - 1}, not {level}")
        self._require(field)
        result = np.empty(self.cells)
        for own in range(level + 1):
            for axis in range(3 if own > 0 else 0):
                result = result.repeat(self.ratio(own, own - 1), axis)
            for block in self.blocks(own):
                values = self._cells(block)[field].T
                result[tuple(map(slice, block.first, block.first + values.shape))] = values
        return result

    def root(self, field: str) -> Array:
        """Level 0 as [z, y, x]."""
        return np.ascontiguousarray(self.grid(field).T)

    @cached_property
    def leaves(self) -> dict[str, Array]:
        """Every stored field over the leaf cells, with `position` as [axis, cell] and `dx`.

        A derived field is added when it is first asked for.
        """
        parts = []
        for cells in self.leaf_blocks():
            index = np.array(cells.is_leaf.nonzero()[::-1]) + cells.first[:, None]
            position = self.lower[:, None] + (index + 0.5) * cells.dx
            parts.append(np.vstack([position, np.full(index.shape[1], cells.dx), cells.values[:, cells.is_leaf]]))
        table = np.hstack(parts)
        columns = {"position": table[:3], "dx": table[3], **dict(zip(self.fields, table[4:], strict=True))}
        return _Leaves(self, columns)

    def _pixel_edges(self, axis: int, reach: float | None, pixels: int) -> list[tuple[int, Array]]:
        """Up, then right: the axis, and the edges from the domain's lower corner."""
        if axis not in (0, 1, 2):
            raise ValueError(f"axis must be 0, 1 or 2, not {axis!r}")
        across = [n for n in (2, 1, 0) if n != axis]
        half = (self.upper - self.lower) / 2
        shown = np.minimum(half, reach or np.inf)
        counts = np.maximum(1, np.rint(pixels * shown / shown[across].max())).astype(int)
        return [(n, half[n] + shown[n] * np.linspace(-1, 1, counts[n] + 1)) for n in across]

    def projection(
        self, field: str, axis: int = 2, reach: float | None = None, pixels: int = 512, weight: str = ""
    ) -> Array:
        """The integral along an axis, as a mean over each pixel, as [up, right]. With a field as `weight`, the mean."""
        edges = self._pixel_edges(axis, reach, pixels)
        sums = np.zeros((2, *(len(own) - 1 for _, own in edges)))
        for cells in self.leaf_blocks(field, weight or field):
            parts, shares = [], []
            for n, own in edges:
                faces = (cells.first[n] + np.arange(cells.is_leaf.shape[2 - n] + 1)) * cells.dx
                first, end = max(np.searchsorted(own, faces[0], "right") - 1, 0), np.searchsorted(own, faces[-1])
                inside = np.clip(own[first : end + 1, None], faces[:-1], faces[1:])
                shares.append(np.diff(inside, axis=0) / (own[1] - own[0]))
                parts.append(slice(first, first + len(shares[-1])))
            weights = cells.is_leaf * cells.dx * (cells[weight] if weight else 1)
            for total, term in zip(sums, (np.where(cells.is_leaf, cells[field], 0) * weights, weights), strict=True):
                total[tuple(parts)] += shares[0] @ term.sum(2 - axis) @ shares[1].T
        return np.asarray(sums[0] / sums[1] if weight else sums[0])

    def image(self, field: str, axis: int = 2, reach: float | None = None, project: bool = False) -> Array:
        """The middle plane across an axis, or the integral along it, within `reach` of the middle; as [up, right]."""
        if project:
            return self.projection(field, axis, reach)
        edges = self._pixel_edges(axis, reach, 512)
        result = np.zeros([len(own) - 1 for _, own in edges])
        for cells in self.leaf_blocks(field):
            size = cells.is_leaf.shape[::-1]
            depth = int(self.cells_on(cells.level)[axis] // 2 - cells.first[axis])
            if not 0 <= depth < size[axis]:
                continue
            plane = np.where(cells.is_leaf, cells[field], 0).take(depth, 2 - axis)
            places = [np.floor((own[1:] + own[:-1]) / (2 * cells.dx)).astype(int) - cells.first[n] for n, own in edges]
            inside = [(index >= 0) & (index < size[n]) for index, (n, _) in zip(places, edges, strict=True)]
            result[np.ix_(*inside)] += plane[np.ix_(*(index[mask] for index, mask in zip(places, inside, strict=True)))]
        return result

    @cached_property
    def particles(self) -> dict[str, Array]:
        """Every column of Bettong's own set, in order of id."""
        return self.particles_of(None)

    def particles_of(self, kind: int | None) -> dict[str, Array]:
        """The same for one kind, without holding the others: 0 dark, 1 star, 2 sink, 3 remnant."""
        if not (self.path / "particles").exists():
            return {}
        words = iter((self.path / "particles/Header").read_text().split()[2:])
        reals = ["x", "y", "z"] + [next(words) for _ in range(int(next(words)))]
        *_, finest = (next(words) for _ in range(6))
        boxes = [int(next(words)) for _ in range(int(finest) + 1)]
        integers = np.dtype([("id", "<u8"), ("kind", "<i4")])
        labels, values = [np.empty(0, integers)], [np.empty((0, len(reals)))]
        for level in np.repeat(np.arange(len(boxes)), boxes):
            number, count, offset = (int(next(words)) for _ in range(3))
            with (self.path / f"particles/Level_{level}/DATA_{number:05}").open("rb") as file:
                file.seek(offset)
                own = np.frombuffer(file.read(count * integers.itemsize), integers)
                chosen = slice(None) if kind is None else own["kind"] == kind
                labels.append(own[chosen])
                values.append(np.frombuffer(file.read(8 * count * len(reals))).reshape(count, len(reals))[chosen])
        label = np.concatenate(labels)
        order = np.argsort(label["id"])
        columns = dict(zip(reals, np.vstack(values)[order].T, strict=True))
        return {"id": label["id"][order], "kind": label["kind"][order], **columns}


class _Leaves(dict[str, Array]):
    def __init__(self, snapshot: Snapshot, columns: dict[str, Array]) -> None:
        super().__init__(columns)
        self.snapshot = snapshot

    def __missing__(self, name: str) -> Array:
        if name not in self.snapshot.all_fields:
            raise KeyError(name)
        self[name] = np.concatenate([cells[name][cells.is_leaf] for cells in self.snapshot.leaf_blocks()])
        return self[name]


Source = Snapshot | str | os.PathLike[str]


def read_snapshot(path: Source) -> Snapshot:
    """A plotfile, or the last snapshot in the folder of a run."""
    if isinstance(path, Snapshot):
        return path
    steps = {int(found.name[3:]): found for found in Path(path).glob("plt*") if found.name[3:].isdigit()}
    chosen = steps[max(steps)] if steps else Path(path)
    if not (chosen / "Header").is_file():
        raise ValueError(f"{path} is neither a plotfile nor the folder of a run.")
    if (snapshot := Snapshot(chosen)).dimensions < 3:
        raise ValueError(f"{path} has fewer than three dimensions. Pass it through `bettong convert`.")
    return snapshot
