"""`bettong plot`: the usual figures of one run, or of several side by side."""

import argparse
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from .drawing import draw
from .figures import curves, maps, movie
from .figures.request import Request, Subject
from .outcome import Figure, Picture, Plot


class Kind(NamedTuple):
    panels: Callable[[Request], Sequence[Plot | Picture]] | None
    options: str  # that it honours
    shows: str


KINDS = {
    "slice": Kind(maps.slices, "fields axis zoom", "the middle plane"),
    "projection": Kind(
        maps.projections, "fields axis zoom weight", "the integral along an axis, or with --weight the mean"
    ),
    "column": Kind(maps.columns, "axis zoom", "the column density, with sinks and magnetic field lines"),
    "profile": Kind(curves.profiles, "fields axis zoom weight", "means over shells, or with --axis over layers"),
    "vertical": Kind(curves.vertical, "fields axis zoom weight", "means over layers"),
    "pdf": Kind(curves.pdfs, "fields weight", "the distribution of the density"),
    "phase": Kind(maps.phases, "fields weight", "the mass by density and temperature"),
    "spectrum": Kind(curves.spectra, "", "the power spectrum of the velocity"),
    "mass-function": Kind(curves.mass_functions, "", "the sinks by mass"),
    "star-formation": Kind(curves.star_formation, "", "its efficiency and rate against time"),
    "outflow": Kind(curves.outflows, "axis", "the flow of mass by phase and height"),
    "history": Kind(curves.histories, "fields", "columns of history.csv, sink_mass or sink_accretion_rate"),
    "movie": Kind(None, "fields axis zoom", "the column density, or slices of --fields, in every snapshot"),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bettong plot",
        description="Draw a run or one of its snapshots, or compare several.",
        epilog="kinds:\n" + "\n".join(f"  {name:16}{kind.shows}" for name, kind in KINDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("kind", choices=list(KINDS), metavar="kind")
    parser.add_argument(
        "paths",
        type=Path,
        nargs="+",
        metavar="path",
        help="a snapshot, a run's folder, or a study's for its resolutions",
    )
    parser.add_argument("--fields", "--field", help="one panel each, such as density,temperature,mach_number")
    parser.add_argument("--axis", choices=["x", "y", "z"], help="the line of sight, or the height (default: z)")
    parser.add_argument("--zoom", type=float, help="magnify the middle of the box by this factor")
    parser.add_argument("--weight", choices=["volume", "mass"], help="of a mean or a distribution")
    parser.add_argument("--labels", help="of the runs, such as 'no field,10 uG'; by default their paths")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        help="a .png, .pdf or .svg file, or a movie's .gif or .mp4; by default KIND.png or movie.gif",
    )
    arguments = parser.parse_intermixed_args()
    if arguments.zoom is not None and not 1 <= arguments.zoom < 1e9:
        parser.error("--zoom must be at least 1")
    for option in ("fields", "axis", "zoom", "weight"):
        if getattr(arguments, option) is not None and option not in KINDS[arguments.kind].options:
            parser.error(f"--{option} has no effect on '{arguments.kind}'. Leave it out.")
    return arguments


def subjects_of(paths: list[Path], labels: str | None) -> list[Subject]:
    subjects = []
    for path in paths:
        if (path / "study.json").is_file():
            study = json.loads((path / "study.json").read_text())
            named = f"{path}, " * (len(paths) > 1)
            subjects += [
                Subject(path / runs[0], f"{named}{n} cells")
                for n, runs in zip(study["cells"], study["runs"], strict=True)
            ]
        else:
            subjects.append(Subject(path, str(path) * (len(paths) > 1)))
    if labels is None:
        return subjects
    if len(labels.split(",")) != len(subjects):
        raise ValueError(f"--labels needs one for each of the {len(subjects)} runs.")
    return [Subject(subject.path, label.strip()) for subject, label in zip(subjects, labels.split(","), strict=True)]


def main() -> None:
    arguments = parse_arguments()
    request = Request(
        subjects_of(arguments.paths, arguments.labels),
        [name.strip() for name in arguments.fields.split(",")] if arguments.fields else [],
        arguments.axis and "xyz".index(arguments.axis),
        arguments.zoom or 1,
        arguments.weight,
    )
    make = KINDS[arguments.kind].panels
    output = arguments.output or Path(f"{arguments.kind}.png" if make else "movie.gif")
    if make:
        panels = make(request)
        by_run = len(request.subjects) > 1 and len(panels) % len(request.subjects) == 0
        draw(Figure(arguments.kind, "", panels, min(len(request.subjects), 4) if by_run else 2), output)
    else:
        movie.write(request, output)
    print(output)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as trouble:
        print(f"bettong: {trouble}", file=sys.stderr)
        sys.exit(2)
