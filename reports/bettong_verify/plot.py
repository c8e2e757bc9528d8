"""`bettong plot`: slices, projections, radial profiles and histories."""

import argparse
import sys
from pathlib import Path

import numpy as np

from bettong_plotfile import read_snapshot

from .drawing import draw
from .lab import Run
from .outcome import Curve, Figure, Picture, Plot
from .snapshot import Array, Snapshot, momentum
from .units import AU, KPC, MYR, PC, YR

LENGTHS = {"kpc": KPC, "pc": PC, "AU": AU, "cm": 1.0}
TIMES = {"Myr": MYR, "kyr": 1e3 * YR, "yr": YR, "s": 1.0}

# By the end of a name, or else its start.
UNITS = {
    "_rate": "g/s",
    "density": "g/cm³",
    "scalar": "g/cm³",
    "mom": "g/cm²/s",
    "eden": "erg/cm³",
    "eden_conserved": "erg/cm³",
    "eint": "erg/cm³",
    "potential": "erg/g",
    "temperature": "K",
    "velocity": "cm/s",
    "pressure": "erg/cm³",
    "mass": "g",
    "momentum": "g cm/s",
    "energy": "erg",
    "dt": "s",
    **dict.fromkeys(["bx", "by", "bz"], "G"),
}


def label(name: str, times: str = "") -> str:
    unit = next((unit for word, unit in UNITS.items() if name.endswith(word) or name.startswith(word)), "")
    return f"{name} [{unit}{times}]" if unit else name


def fitting(units: dict[str, float], size: float) -> tuple[str, float]:
    """The largest unit in which a size is at least a tenth."""
    return next((pair for pair in units.items() if size >= 0.1 * pair[1]), list(units.items())[-1])


def spans_decades(values: Array) -> bool:
    return bool(values.min() > 0 and values.max() > 10 * values.min())


def choose(name: str, names: list[str]) -> str:
    if name not in names:
        raise ValueError(f"there is no '{name}'. Choose from {', '.join(names)}.")
    return name


def picture(snapshot: Snapshot, field: str, axis: int, zoom: float, project: bool) -> Picture:
    half = (snapshot.upper - snapshot.lower) / 2
    reach = half.max() / zoom
    values = snapshot.image(choose(field, snapshot.fields), axis, reach, project)
    unit, size = fitting(LENGTHS, reach)
    right, up = (n for n in range(3) if n != axis)
    low, high = ((snapshot.lower + half + sign * np.minimum(half, reach)) / size for sign in (-1, 1))
    colour = label(field, " × cm" if project else "")
    return Picture(
        f"{'xyz'[right]} [{unit}]",
        f"{'xyz'[up]} [{unit}]",
        colour,
        values,
        (low[right], high[right], low[up], high[up]),
        spans_decades(values),
    )


def profile(snapshot: Snapshot, field: str, zoom: float) -> Plot:
    cells = snapshot.leaves
    offset = cells["position"] - (snapshot.lower + snapshot.upper)[:, None] / 2
    radius = np.linalg.norm(offset, axis=0)
    cells["radial_velocity"] = np.sum(momentum(cells) * offset, axis=0) / (radius * cells["density"])
    values = cells[choose(field, [*snapshot.fields, "radial_velocity"])]
    edges = np.geomspace(0.5 * cells["dx"].min(), (snapshot.upper - snapshot.lower).max() / (2 * zoom), 100)
    volume, r, total = (np.histogram(radius, edges, weights=cells["dx"] ** 3 * w)[0] for w in (1, radius, values))
    unit, size = fitting(LENGTHS, edges[-1])
    filled = volume > 0
    mean = total[filled] / volume[filled]
    curve = Curve("mean over shells, by volume", r[filled] / volume[filled] / size, mean, ".-")
    return Plot(
        f"radius from the middle [{unit}]",
        label(field),
        [curve],
        ("x" if snapshot.levels > 1 else "") + ("y" if spans_decades(mean) else ""),
    )


def history(run: Run, name: str) -> Plot:
    table = run.table()
    sink_columns = ["sink_mass", "sink_accretion_rate"] if (run.folder / "sinks.csv").exists() else []
    unit, size = fitting(TIMES, table["time"][-1])
    if choose(name, [*table, *sink_columns]) in table:
        curves = [Curve(name, table["time"] / size, table[name])]
    else:
        sinks = run.table("sinks")
        rows = [sinks["id"] == number for number in np.unique(sinks["id"])]
        curves = [
            Curve(
                f"sink {sinks['id'][r][0]:.0f}" if len(rows) <= 8 else "", sinks["time"][r] / size, sinks[name[5:]][r]
            )
            for r in rows
        ]
    return Plot(f"time [{unit}]", label(name), curves)


def main() -> None:
    parser = argparse.ArgumentParser(prog="bettong plot", description="Draw a run or one of its snapshots.")
    parser.add_argument("kind", choices=["slice", "projection", "profile", "history"])
    parser.add_argument("path", type=Path, help="a snapshot, or a run's folder for its last snapshot or its history")
    parser.add_argument(
        "--fields", "--field", help="one panel each, such as density,temperature; for a history, its columns"
    )
    parser.add_argument("--axis", choices=["x", "y", "z"], default="z", help="the line of sight (default: z)")
    parser.add_argument("--zoom", type=float, default=1, help="magnify the middle of the box by this factor")
    parser.add_argument("-o", "--output", type=Path, help="a .png, .pdf or .svg file; by default KIND.png")
    arguments = parser.parse_args()
    if not 1 <= arguments.zoom < 1e9:
        parser.error("--zoom must be at least 1")

    panels: list[Plot | Picture] = []
    if arguments.kind == "history":
        panels += [
            history(Run(arguments.path), name) for name in (arguments.fields or "gas_energy,radial_momentum").split(",")
        ]
    else:
        snapshot = read_snapshot(arguments.path)
        unit, size = fitting(TIMES, snapshot.time)
        for field in (arguments.fields or "density").split(","):
            if arguments.kind == "profile":
                panels.append(profile(snapshot, field, arguments.zoom))
            else:
                panels.append(
                    picture(
                        snapshot, field, "xyz".index(arguments.axis), arguments.zoom, arguments.kind == "projection"
                    )
                )
            panels[-1].title = f"{snapshot.path.name}, {snapshot.time / size:.4g} {unit}"
    output = arguments.output or Path(f"{arguments.kind}.png")
    draw(Figure(arguments.kind, "", panels), output)
    print(output)


if __name__ == "__main__":
    try:
        main()
    except (OSError, ValueError) as trouble:
        print(f"bettong: {trouble}", file=sys.stderr)
        sys.exit(2)
