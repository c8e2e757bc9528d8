"""VTK's legacy format, as text or binary, for meshes of boxes."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bettong_plotfile.reading import Array

from .meshes import Patch, edges_about, join
from .output import DOUBLE, SINGLE, Output

TYPES = {"float": ">f4", "double": ">f8", "int": ">i4", "unsigned_int": ">u4", "unsigned_char": ">u1"}


class File:
    def __init__(self, path: Path) -> None:
        self.data, self.at = path.read_bytes(), 0
        _, title, form = (self._line() for _ in range(3))
        self.is_binary = form.strip().upper() == "BINARY"
        stated = re.search(r"\btime\s*=\s*([-+.\deE]*\d)", title, re.IGNORECASE)
        self.time = float(stated[1]) if stated else None
        self.precision = DOUBLE
        self.keys: dict[str, list[str]] = {}
        self.coordinates: dict[int, Array] = {}
        self.arrays: dict[str, dict[str, Array]] = {"CELL_DATA": {}, "POINT_DATA": {}, "": {}}
        self._read_sections()

    def _line(self) -> str:
        end = self.data.find(b"\n", self.at) % (len(self.data) + 1)
        line, self.at = self.data[self.at : end], end + 1
        return line.decode(errors="replace")

    def _words(self) -> list[str]:
        """Of the next line that is not blank."""
        words: list[str] = []
        while not words and self.at < len(self.data):
            words = self._line().split()
        return words

    def _numbers(self, count: int, kind: str) -> Array:
        if kind.lower() not in TYPES:
            raise ValueError(f"it has numbers of the type {kind[:20]}, which is not read.")
        form = np.dtype(TYPES[kind.lower()])
        if self.is_binary:
            chunk = self.data[self.at : self.at + count * form.itemsize]
            self.at += len(chunk)
            values = np.frombuffer(chunk, form, len(chunk) // form.itemsize).astype(float)
        else:
            words: list[str] = []
            while len(words) < count and self.at < len(self.data):
                words += self._words()
            values = np.array(words, float)
        if len(values) != count:
            raise ValueError("it is truncated: an array has other than the stated number of values.")
        if form.kind == "f" and form.itemsize == 4 and count > 1:
            self.precision = SINGLE
        return values

    def _read_array(self, section: str, name: str, parts: int, count: int, kind: str) -> None:
        values = self._numbers(parts * count, kind).reshape(count, parts).T
        self.arrays[section] |= {name + (str(n) if parts > 1 else ""): own for n, own in enumerate(values, 1)}

    def _read_sections(self) -> None:
        section, count = "", 0
        while words := self._words():
            key = words[0].upper()
            if key in ("CELL_DATA", "POINT_DATA"):
                section, count = key, int(words[1])
            elif key.endswith("_COORDINATES"):
                self.coordinates["XYZ".index(key[0])] = self._numbers(int(words[1]), words[2])
            elif key in ("SCALARS", "VECTORS"):
                if key == "SCALARS":
                    self._words()  # the name of its table of colours
                parts = 3 if key == "VECTORS" else int((words[3:] or ["1"])[0])
                self._read_array(section, words[1], parts, count, words[2])
            elif key == "FIELD":
                for _ in range(int(words[2])):
                    name, parts_text, own_count, kind = self._words()
                    self._read_array(section, name, int(parts_text), int(own_count), kind)
            elif key == "DATASET" and words[1].upper() not in ("RECTILINEAR_GRID", "STRUCTURED_POINTS"):
                raise ValueError(f"it is a {words[1]}. Write a RECTILINEAR_GRID or STRUCTURED_POINTS.")
            else:
                self.keys["SPACING" if key == "ASPECT_RATIO" else key] = words[1:]
        for name, values in self.arrays[""].items():
            self.time = float(values[0]) if name.upper() in ("TIME", "TIMEVALUE") else self.time

    def patch(self) -> Patch:
        """Values on points are taken as those of cells about them."""
        points = [
            self.coordinates[axis]
            if self.coordinates
            else float(self.keys["ORIGIN"][axis]) + float(self.keys["SPACING"][axis]) * np.arange(int(count))
            for axis, count in enumerate(self.keys["DIMENSIONS"])
        ]
        on_cells = bool(self.arrays["CELL_DATA"])
        edges = [along if on_cells and len(along) > 1 else edges_about(along) for along in points]
        shape = [len(along) - 1 for along in edges[::-1]]
        arrays = self.arrays["CELL_DATA" if on_cells else "POINT_DATA"]
        return Patch(edges, {name: values.reshape(shape) for name, values in arrays.items()})


def read(paths: Sequence[Path]) -> Output:
    files = [File(path) for path in paths]
    first = files[0]
    # Text, and a title's time, have about seven digits.
    precision = first.precision if first.is_binary else max(first.precision, 5e-7)
    mesh, values = join([file.patch() for file in files], precision if first.coordinates else max(precision, 5e-7))
    output = Output(mesh, time=first.time, precision=precision)
    output.take(values)
    if first.arrays["CELL_DATA"] and first.arrays["POINT_DATA"]:
        output.notices.append(f"its values on points, {', '.join(first.arrays['POINT_DATA'])}, are left out.")
    if len(files) > 1:
        output.notices.append(f"it is joined with the files of {len(files) - 1} other blocks.")
    return output
