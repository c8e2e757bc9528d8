"""Reads a plotfile into NumPy arrays."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]

BOX = r"\(\((-?\d+),(-?\d+),(-?\d+)\) \((-?\d+),(-?\d+),(-?\d+)\)"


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
        self.time = float(lines[count + 3])
        self.levels = int(lines[count + 4]) + 1
        self.lower, self.upper = (np.array(lines[count + n].split(), dtype=float) for n in (5, 6))
        self._domains = np.array(re.findall(BOX, lines[count + 8]), int).reshape(-1, 2, 3)
        self.dx = float(lines[count + 10].split()[0])
        self.cells = self.cells_on(0)

    def cells_on(self, level: int) -> Array:
        return np.asarray(self._domains[level, 1] - self._domains[level, 0] + 1)

    def _ratio(self, level: int, below: int = 0) -> int:
        return int(self.cells_on(level)[0] // self.cells_on(below)[0])

    def blocks(self, level: int) -> Iterator[Block]:
        folder = self.path / f"Level_{level}"
        for name, offset in re.findall(r"FabOnDisk: (\S+) (\d+)", (folder / "Cell_H").read_text()):
            with (folder / name).open("rb") as file:
                file.seek(int(offset))
                numbers = [int(n) for n in re.findall(rb"-?\d+", file.readline())]
                number = np.dtype(f"{'>' if numbers[10] == 1 else '<'}f{numbers[9]}")
                first, size = np.array(numbers[-10:-7]), np.subtract(numbers[-7:-4], numbers[-10:-7]) + 1
                values = np.frombuffer(file.read(number.itemsize * len(self.fields) * size.prod()), number)
            yield Block(level, first - self._domains[level, 0], values.reshape(len(self.fields), *size[::-1]))

    def _leaf_blocks(self) -> Iterator[tuple[Block, Array]]:
        """Each with a mask of the cells that no finer level covers."""
        above = np.empty((0, 2, 3), int)
        for level in reversed(range(self.levels)):
            boxes = []
            for block in self.blocks(level):
                size = block.values.shape[:0:-1]
                boxes.append([block.first, block.first + size])
                is_leaf = np.ones(size[::-1], bool)
                parts = np.clip(above - block.first, 0, size)
                for low, high in parts[(parts[:, 1] > parts[:, 0]).all(1)]:
                    is_leaf[tuple(map(slice, low[::-1], high[::-1]))] = False
                if is_leaf.any():
                    yield block, is_leaf
            above = np.array(boxes) // self._ratio(level, max(level - 1, 0))

    def _field(self, name: str) -> int:
        if name not in self.fields:
            raise ValueError(f"{self.path} has no field '{name}', only {', '.join(self.fields)}")
        return self.fields.index(name)

    def grid(self, field: str, level: int = 0) -> Array:
        """The whole domain at one level's resolution, as [x, y, z]. Where the mesh is coarser its cells repeat."""
        if not 0 <= level < self.levels:
            raise ValueError(f"level must be from 0 to {self.levels - 1}, not {level}")
        result = np.empty(self.cells)
        for own in range(level + 1):
            for axis in range(3 if own > 0 else 0):
                result = result.repeat(self._ratio(own, own - 1), axis)
            for block in self.blocks(own):
                values = block.values[self._field(field)].T
                result[tuple(map(slice, block.first, block.first + values.shape))] = values
        return result

    def root(self, field: str) -> Array:
        """Level 0 as [z, y, x]."""
        return np.ascontiguousarray(self.grid(field).T)

    @cached_property
    def leaves(self) -> dict[str, Array]:
        """Every field over the leaf cells, with `position` as [axis, cell] and `dx`."""
        parts = []
        for block, is_leaf in self._leaf_blocks():
            dx = self.dx / self._ratio(block.level)
            index = np.array(is_leaf.nonzero()[::-1]) + block.first[:, None]
            position = self.lower[:, None] + (index + 0.5) * dx
            parts.append(np.vstack([position, np.full(index.shape[1], dx), block.values[:, is_leaf]]))
        table = np.hstack(parts)
        return {"position": table[:3], "dx": table[3], **dict(zip(self.fields, table[4:], strict=True))}

    def image(self, field: str, axis: int = 2, reach: float | None = None, project: bool = False) -> Array:
        """The middle plane across an axis, or the integral along it, within `reach` of the middle; as [up, right]."""
        right, up = (n for n in range(3) if n != axis)
        half = (self.upper - self.lower) / 2
        shown = np.minimum(half, reach or np.inf)
        pixels = np.maximum(1, np.rint(512 * shown / max(shown[right], shown[up]))).astype(int)
        result = np.zeros((pixels[up], pixels[right]))
        for block, is_leaf in self._leaf_blocks():
            dx, size = self.dx / self._ratio(block.level), is_leaf.shape[::-1]
            values = np.where(is_leaf, block.values[self._field(field)], 0)
            depth = int(self.cells_on(block.level)[axis] // 2 - block.first[axis])
            if not project and not 0 <= depth < size[axis]:
                continue
            plane = dx * values.sum(2 - axis) if project else values.take(depth, 2 - axis)
            places = [half[n] + shown[n] * ((2 * np.arange(pixels[n]) + 1) / pixels[n] - 1) for n in (up, right)]
            cells = [
                np.floor(place / dx).astype(int) - block.first[n] for place, n in zip(places, (up, right), strict=True)
            ]
            inside = [(index >= 0) & (index < size[n]) for index, n in zip(cells, (up, right), strict=True)]
            result[np.ix_(*inside)] += plane[np.ix_(*(index[mask] for index, mask in zip(cells, inside, strict=True)))]
        return result

    @cached_property
    def particles(self) -> dict[str, Array]:
        """Every column of Bettong's own set, in order of id."""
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
                labels.append(np.frombuffer(file.read(count * integers.itemsize), integers))
                values.append(np.frombuffer(file.read(8 * count * len(reals))).reshape(count, len(reals)))
        label = np.concatenate(labels)
        order = np.argsort(label["id"])
        columns = dict(zip(reals, np.vstack(values)[order].T, strict=True))
        return {"id": label["id"][order], "kind": label["kind"][order], **columns}


def read_snapshot(path: str | os.PathLike[str]) -> Snapshot:
    """A plotfile, or the last snapshot in the folder of a run."""
    steps = {int(found.name[3:]): found for found in Path(path).glob("plt*") if found.name[3:].isdigit()}
    chosen = steps[max(steps)] if steps else Path(path)
    if not (chosen / "Header").is_file():
        raise ValueError(f"{path} is neither a plotfile nor the folder of a run.")
    return Snapshot(chosen)
