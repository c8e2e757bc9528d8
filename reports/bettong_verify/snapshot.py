"""Reads Bettong's own snapshots into NumPy arrays."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]


@dataclass
class Block:
    level: int
    first: Array  # the global index of its first cell, as x, y, z
    values: Array  # [field, z, y, x]


class Snapshot:
    def __init__(self, path: Path) -> None:
        self.path = path
        lines = (path / "Header").read_text().splitlines()
        count = int(lines[1])
        self.fields = lines[2 : 2 + count]
        self.time = float(lines[count + 3])
        self.levels = int(lines[count + 4]) + 1
        self.lower, self.upper = (np.array(lines[count + n].split(), dtype=float) for n in (5, 6))
        self.dx = float(lines[count + 10].split()[0])
        self.cells = np.rint((self.upper - self.lower) / self.dx).astype(int)

    def blocks(self, level: int) -> Iterator[Block]:
        folder = self.path / f"Level_{level}"
        for name, offset in re.findall(r"FabOnDisk: (\S+) (\d+)", (folder / "Cell_H").read_text()):
            with (folder / name).open("rb") as file:
                file.seek(int(offset))
                numbers = [int(n) for n in re.findall(rb"\d+", file.readline())[-10:]]
                size = numbers[3] - numbers[0] + 1
                values = np.frombuffer(file.read(8 * len(self.fields) * size**3))
            yield Block(level, np.array(numbers[:3]), values.reshape(-1, size, size, size))

    def leaf_blocks(self) -> Iterator[Block]:
        split: set[tuple[int, ...]] = set()
        for level in reversed(range(self.levels)):
            blocks = list(self.blocks(level))
            size = blocks[0].values.shape[-1]
            yield from (block for block in blocks if tuple(block.first // size) not in split)
            split = {tuple(block.first // size // 2) for block in blocks}

    def root(self, field: str) -> Array:
        """Level 0 as [z, y, x]."""
        result = np.empty(self.cells[::-1])
        for block in self.blocks(0):
            (x, y, z), size = block.first, block.values.shape[-1]
            result[z : z + size, y : y + size, x : x + size] = block.values[self.fields.index(field)]
        return result

    @cached_property
    def leaves(self) -> dict[str, Array]:
        """Every field over the leaf cells, with `position` as [axis, cell] and `dx`."""
        parts = []
        for block in self.leaf_blocks():
            dx = self.dx / 2**block.level
            index = np.indices(block.values.shape[1:])[::-1].reshape(3, -1) + block.first[:, None]
            position = self.lower[:, None] + (index + 0.5) * dx
            parts.append(np.vstack([position, np.full(index.shape[1], dx), block.values.reshape(len(self.fields), -1)]))
        table = np.hstack(parts)
        return {"position": table[:3], "dx": table[3], **dict(zip(self.fields, table[4:], strict=True))}

    def image(self, field: str, axis: int = 2, reach: float | None = None, project: bool = False) -> Array:
        """The middle plane across an axis, or the integral along it, within `reach` of the middle; as [up, right]."""
        right, up = (n for n in range(3) if n != axis)
        half = (self.upper - self.lower) / 2
        shown = np.minimum(half, reach or np.inf)
        pixels = np.maximum(1, np.rint(512 * shown / max(shown[right], shown[up]))).astype(int)
        result = np.zeros((pixels[up], pixels[right]))
        for block in self.leaf_blocks():
            dx, size = self.dx / 2**block.level, block.values.shape[-1]
            values = block.values[self.fields.index(field)]
            depth = int(self.cells[axis] * 2**block.level // 2 - block.first[axis])
            if not project and not 0 <= depth < size:
                continue
            plane = dx * values.sum(2 - axis) if project else values.take(depth, 2 - axis)
            places = [half[n] + shown[n] * ((2 * np.arange(pixels[n]) + 1) / pixels[n] - 1) for n in (up, right)]
            cells = [
                np.floor(place / dx).astype(int) - block.first[n] for place, n in zip(places, (up, right), strict=True)
            ]
            inside = [(index >= 0) & (index < size) for index in cells]
            result[np.ix_(*inside)] += plane[np.ix_(*(index[mask] for index, mask in zip(cells, inside, strict=True)))]
        return result

    @cached_property
    def particles(self) -> dict[str, Array]:
        """Every column, in order of id."""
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


def momentum(cells: dict[str, Array]) -> Array:
    return np.array([cells["xmom"], cells["ymom"], cells["zmom"]])
