"""The figure of `bettong check --plot`. Takes the errors as JSON, and the file to draw."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from ..drawing import draw
from ..outcome import Curve, Figure, Plot
from ..units import Units

TITLES = {"transverse": "transverse speed", "field": "magnetic_field", "vy": "velocity_y", "vz": "velocity_z"}


def _variables(run: Any) -> list[str]:
    return [name for name, item in run.items() if isinstance(item, dict)]


def _profile(runs: list[Any], name: str) -> Plot:
    finest = runs[-1]
    order = np.argsort(finest["places"])
    exact = Curve("exact", np.array(finest["places"])[order], np.array(finest[name]["exact"], float)[order], "-", True)
    cells = [
        Curve(Path(run["file"]).name, run["places"], np.array(run[name]["values"], float), ".", colour=number)
        for number, run in enumerate(runs)
        if name in run
    ]
    label = Units(0).of(TITLES.get(name, name).split()[-1]).label(TITLES.get(name, name))
    return Plot("radius [cm]" if finest["is_spherical"] else "distance [cm]", label, [*cells, exact])


def _convergence(runs: list[Any]) -> Plot | None:
    spacings = [float(f"{run['dx']:.3g}") for run in runs]
    errors = {name: [run.get(name, {}).get("relative_l1") or 0 for run in runs] for name in _variables(runs[-1])}
    curves = [Curve(name, spacings, own, "o-") for name, own in errors.items() if min(own) > 1e-14]
    return Plot("cell size [cm]", "relative L1 error", curves, "xy") if curves and len(runs) > 1 else None


def main(errors: str, figure: str) -> None:
    runs = json.loads(Path(errors).read_text())
    shown = [name for name in _variables(runs[-1]) if name != "transverse" or runs[-1][name]["l1"]]
    panels = [*(_profile(runs, name) for name in shown), *filter(None, [_convergence(runs)])]
    try:
        draw(Figure("check", "", panels, 2 if len(panels) == 4 else 3), Path(figure))
    except (OSError, ValueError) as trouble:
        print(f"--plot {figure}: {trouble}")
        sys.exit(2)


if __name__ == "__main__":
    main(*sys.argv[1:])
