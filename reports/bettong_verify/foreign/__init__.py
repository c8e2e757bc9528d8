"""Reads the output of other codes. What a file holds is used or named in a notice, and no guess is made in silence."""

import re
from collections.abc import Sequence
from pathlib import Path

from . import amrex, athena_hdf5, table, vtk
from .output import Output

__all__ = ["Output", "read"]


def _with_siblings(path: Path) -> list[Path]:
    """Athena++ writes a VTK file or a table for each block."""
    start, *end = re.split(r"\.block\d+\.", path.name, maxsplit=1)
    pattern = re.escape(start) + r"\.block\d+\." + re.escape(end[0]) if end else re.escape(path.name)
    return sorted(other for other in path.parent.iterdir() if re.fullmatch(pattern, other.name))


def _read_through_yt(path: Path, scalars: Sequence[str]) -> Output:
    try:
        from . import through_yt
    except ImportError as error:
        raise ValueError(f"its format needs yt: {error}. Install it, or name a Python in BETTONG_PYTHON.") from error
    return through_yt.read(path, scalars)


def _read_any(path: Path, scalars: Sequence[str]) -> Output:
    steps = {int(found.name[3:]): found for found in path.glob("plt*") if found.name[3:].isdigit()}
    path = steps[max(steps)] if steps else path
    if amrex.can_read(path, scalars):
        return amrex.read(path)
    if path.is_dir():
        return _read_through_yt(path, scalars)
    with path.open("rb") as file:
        start = file.read(4096)
    if path.suffix == ".athdf":
        return athena_hdf5.read(path)
    if start.startswith(b"# vtk"):
        return vtk.read(_with_siblings(path))
    if b"<VTKFile" in start:
        raise ValueError("it is VTK's XML format. Write the legacy format, or a table.")
    is_text = b"\0" not in start or start.startswith((b"\xff\xfe", b"\xfe\xff"))
    heads_other_files = re.fullmatch(r"info_\d+\.txt", path.name) or Path(f"{path}.hierarchy").exists()  # RAMSES, Enzo
    return table.read(_with_siblings(path)) if is_text and not heads_other_files else _read_through_yt(path, scalars)


def read(path: Path, scalars: Sequence[str] = ()) -> Output:
    """A plotfile or run, Athena++'s HDF5, legacy VTK, a text table, or what yt reads. Raises ValueError otherwise."""
    if not path.exists():
        raise ValueError("no such file or folder.")
    try:
        output = _read_any(path, scalars)
    except ValueError:
        raise
    except Exception as trouble:  # readers raise any kind for a damaged file
        raise ValueError(f"{type(trouble).__name__}: {trouble}") from trouble
    output.keep_scalars(scalars)
    return output
