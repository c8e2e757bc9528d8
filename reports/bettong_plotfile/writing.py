"""Writes NumPy arrays as a plotfile, with a factor of two between its levels."""

import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .reading import Array, Block

KINDS = ["dark", "star", "sink", "remnant"]
DOUBLES = "((8, (64 11 52 0 1 12 0 1023)),(8, (8 7 6 5 4 3 2 1)))"


@dataclass
class Grid:
    """A domain in cm, and its cells on level 0."""

    lower: Array
    upper: Array
    cells: Array
    periodic: Sequence[bool] = (True, True, True)


def _words(values: Array) -> str:
    return " ".join(map(repr, np.asarray(values).tolist()))


def _box(first: Array, size: Sequence[int] | Array) -> str:
    return "(({},{},{}) ({},{},{}) (0,0,0))".format(*first, *(first + size - 1))


def _boxes(blocks: Sequence[Block]) -> list[str]:
    return [_box(block.first, block.values.shape[:0:-1]) for block in blocks]


def _write_lines(path: Path, *lines: object) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines))


def _write_level(folder: Path, blocks: Sequence[Block]) -> None:
    folder.mkdir()
    boxes, places, fields = _boxes(blocks), [], len(blocks[0].values)
    with (folder / "Cell_D_00000").open("wb") as file:
        for block, box in zip(blocks, boxes, strict=True):
            places.append(f"FabOnDisk: Cell_D_00000 {file.tell()}")
            file.write(f"FAB {DOUBLES}{box} {fields}\n".encode() + block.values.astype("<f8").tobytes())
    lines = [1, 1, fields, 0, f"({len(boxes)} 0", *boxes, ")", len(boxes), *places]
    for extreme in (np.min, np.max):
        lines += ["", f"{len(boxes)},{fields}"]
        lines += ["".join(f"{extreme(values):.17e}," for values in block.values) for block in blocks]
    _write_lines(folder / "Cell_H", *lines, "")


def _write_particles(folder: Path, particles: Mapping[str, Array], grid: Grid, levels: list[list[Block]]) -> None:
    """All on level 0, each with the box that holds it."""
    columns = {**particles, **{f"momentum_{axis}": particles["mass"] * particles[f"v{axis}"] for axis in "xyz"}}
    names = [*"xyz", *(name for name in columns if name not in ("id", "kind", "x", "y", "z"))]
    reals = np.stack([columns[name] for name in names], 1).astype("<f8")
    labels = np.rec.fromarrays([columns["id"], columns["kind"]], dtype=[("id", "<u8"), ("kind", "<i4")])
    cell = np.clip((reals[:, :3] - grid.lower) / (grid.upper - grid.lower) * grid.cells, 0, grid.cells - 1).astype(int)
    home = np.empty(grid.cells, np.int32)
    for number, block in enumerate(levels[0]):
        home[tuple(map(slice, block.first, block.first + block.values.shape[:0:-1]))] = number
    homes = home[tuple(cell.T)]
    rows = np.split(np.argsort(homes, kind="stable"), np.cumsum(np.bincount(homes, minlength=len(levels[0])))[:-1])
    table = []
    for level, blocks in enumerate(levels):
        _write_lines(folder / f"Level_{level}/Particle_H", f"({len(blocks)} 0", *_boxes(blocks), ")")
        with (folder / f"Level_{level}/DATA_00000").open("wb") as file:
            for chosen in rows if level == 0 else [homes[:0]] * len(blocks):
                table.append(f"0 {len(chosen)} {file.tell()}")
                file.write(labels[chosen].tobytes() + reals[chosen].tobytes())
    header = ["Version_Two_Dot_Zero_double", 3, len(names) - 3, *names[3:], 1, "kind", 1, len(reals), len(reals) + 1]
    _write_lines(folder / "Header", *header, len(levels) - 1, *map(len, levels), *table)


def _write_header(path: Path, fields: Sequence[str], grid: Grid, levels: list[list[Block]], time: float) -> None:
    spacings = [(grid.upper - grid.lower) / grid.cells / 2**level for level in range(len(levels))]
    lines = ["HyperCLaw-V1.1", len(fields), *fields, 3, time, len(levels) - 1, _words(grid.lower), _words(grid.upper)]
    lines += ["2 " * (len(levels) - 1), " ".join(_box(0 * grid.cells, grid.cells * 2**n) for n in range(len(levels)))]
    lines += ["0 " * len(levels), *map(_words, spacings), 0, 0]
    for level, (blocks, dx) in enumerate(zip(levels, spacings, strict=True)):
        lines += [f"{level} {len(blocks)} {time}", 0]
        for block in blocks:
            corners = grid.lower + dx * np.array([block.first, block.first + block.values.shape[:0:-1]])
            lines += map(_words, corners.T)
        lines.append(f"Level_{level}/Cell")
    _write_lines(path, *lines)


def write_plotfile(
    path: Path,
    fields: Sequence[str],
    grid: Grid,
    blocks: Sequence[Block],
    particles: Mapping[str, Array] | None = None,
    time: float = 0,
    gamma: float | None = None,
    facts: Mapping[str, str] | None = None,
) -> None:
    """The folder appears only once it is whole. `particles` has id, kind, x, y, z, vx, vy, vz, mass and any more.

    `facts` are further lines of job_info.
    """
    if path.exists():
        raise FileExistsError(f"{path} exists already. Remove it, or choose another name.")
    levels = [[b for b in blocks if b.level == level] for level in range(max(b.level for b in blocks) + 1)]
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        _write_header(partial / "Header", fields, grid, levels, float(time))
        for level, own in enumerate(levels):
            _write_level(partial / f"Level_{level}", own)
        if particles and len(particles["id"]):
            _write_particles(partial / "particles", particles, grid, levels)
        faces = [f"Prob.{side}_bc = {_words(np.array(grid.periodic, int))}" for side in ("lo", "hi")]
        gas = [f"materials.gamma = {gamma}"] if gamma else []
        gas += [f"{key} = {text}" for key, text in (facts or {}).items()]
        _write_lines(partial / "job_info", "Written by Bettong in the plotfile format of amrex.", *faces, *gas)
        partial.rename(path)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
