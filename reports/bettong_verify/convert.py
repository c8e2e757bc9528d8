"""`bettong convert`: the output of another code, as a plotfile in cgs."""

import argparse
import importlib
import sys
from pathlib import Path
from typing import Any

from . import foreign

UNITS = {"length": ("1 pc", "cm"), "mass": ("1 Msun", "g"), "time": ("1 Myr", "s")}  # an example, and cgs


def _write(output: foreign.Output, path: Path, gamma: float | None) -> str:
    output.write(path, gamma)
    mesh = output.mesh
    if mesh.is_flat.any():
        output.notices.append("it has fewer than three dimensions, and is repeated over 8 cells along the others.")
    if output.time is None:
        output.notices.append("it states no time, so a run would start at 0.")
    if not gamma and not output.gamma and output.fields.keys() & {"pressure", "eden", "eint"}:
        output.notices.append("it states no gamma, and none is recorded; --gamma gives one.")
    for text in output.notices:
        print(f"notice: {text}")
    return (
        f"wrote {path}: {len(mesh.level)} leaf cells on {mesh.level.max() + 1} levels, "
        f"{len(output.particles.get('id', []))} particles; the box is {mesh.upper[0] - mesh.lower[0]:.4g} cm along x"
    )


def convert(dataset: Any, path: Path, gamma: float | None = None, scalars: list[str] | None = None) -> str:
    """Of a dataset of yt. Returns what it wrote."""
    from .foreign.through_yt import from_dataset

    output = from_dataset(dataset, scalars or [])
    if dataset.dataset_type == "athena_pp":  # whose thermal energy yt gets wrong beside a field
        units, output = output.units, foreign.read(Path(dataset.parameter_filename), scalars or [])
        output.rescale(units or (1, 1, 1))
    else:
        output.keep_scalars(scalars or [])
    return _write(output, path, gamma)


def _size_of(text: str | None, cgs: str) -> float | None:
    if text is None:
        return None
    try:
        size = float(importlib.import_module("unyt").unyt_quantity.from_string(text).to(cgs))
    except Exception as trouble:  # unyt raises several kinds
        raise ValueError(f"'{text}' is no multiple of {cgs}: {trouble}") from trouble
    if not size > 0:
        raise ValueError(f"the unit '{text}' is not above zero.")
    return size


def main() -> None:
    parser = argparse.ArgumentParser(prog="bettong convert", description="Turn another code's output into a plotfile.")
    parser.add_argument("source", type=Path, help="a plotfile, Athena++'s HDF5, VTK, a text table, or what yt reads")
    parser.add_argument("plotfile", type=Path, nargs="?", help="the folder to write")
    parser.add_argument("-o", "--output", type=Path, help="the same; by default the source's name with _plt")
    parser.add_argument("--gamma", type=float, help="the ratio of specific heats, where the file states none")
    parser.add_argument("--scalars", default="", help="gas fields to keep as concentrations, such as metallicity")
    for name, (example, _) in UNITS.items():
        parser.add_argument(f"--{name}-unit", help=f"such as '{example}', where the file states none")
    arguments = parser.parse_args()
    if arguments.gamma is not None and not 1 < arguments.gamma <= 3:
        parser.error("--gamma must be above 1 and at most 3")

    path = arguments.plotfile or arguments.output or Path(f"{arguments.source.name}_plt")
    try:
        if path.exists():
            raise ValueError(f"{path} exists already. Remove it, or choose another name.")
        units = [_size_of(getattr(arguments, f"{name}_unit"), cgs) for name, (_, cgs) in UNITS.items()]
        output = foreign.read(arguments.source, list(filter(None, arguments.scalars.split(","))))
        output.use_units(units)
        print(_write(output, path, arguments.gamma))
    except (OSError, ValueError) as trouble:
        print(f"bettong: {arguments.source}: cannot convert it: {trouble}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
