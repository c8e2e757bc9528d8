"""What yt reads on a Cartesian mesh: Enzo, FLASH, GAMER, RAMSES and more. yt's own guesses are not taken over."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yt

from bettong_plotfile.reading import Array

from .meshes import Mesh, mend_corners
from .output import SINGLE, Output
from .yt_particles import in_cgs, read_particles

READERS_OF_GAMMA = ("enzo", "flash", "gamer", "ramses")  # the others have a default


def _mesh(dataset: Any, data: Any) -> Mesh:
    active = dataset.dimensionality
    cells = np.array([*dataset.domain_dimensions[:active], 1, 1][:3], int)
    root = (dataset.domain_width.to("code_length").d / cells)[:active, None]
    size, centre = (np.array([data["index", d + x].to("code_length").d for x in "xyz"[:active]]) for d in ("d", ""))
    level = np.rint(np.log2(root[0] / size[0])).astype(int)
    if level.min() < 0 or not np.allclose(size * 2.0**level, root, rtol=1e-3, atol=0):
        raise ValueError("its cells are stretched, or its levels are not powers of two apart.")
    index = np.zeros((3, len(level)), int)
    index[:active] = np.floor(
        (centre - dataset.domain_left_edge.to("code_length").d[:active, None]) / root * 2.0**level
    )
    return Mesh(in_cgs(dataset.domain_left_edge), in_cgs(dataset.domain_right_edge), cells, level, index)


def _gas(dataset: Any, data: Any, scalars: Sequence[str], output: Output) -> None:
    used: set[str] = set()

    def has(name: str) -> bool:
        return ("gas", name) in dataset.derived_field_list

    def get(name: str, unit: str = "") -> Array:
        sources = dataset.field_dependencies.get(("gas", name))
        used.update([name, *(source[1] for source in getattr(sources, "requested", ()))])
        return np.asarray(data["gas", name].astype(float).to(unit).d) if unit else in_cgs(data["gas", name])

    if missing := [name for name in ("density", *scalars) if not has(name)]:
        raise ValueError(f"yt finds no gas field {', '.join(missing)} in it.")
    fields = {"density": get("density")}
    fields |= {f"v{x}": get(f"velocity_{x}") for x in "xyz" if has(f"velocity_{x}")}
    fields |= {f"b{x}": get(f"magnetic_field_{x}", "gauss") for x in "xyz" if has(f"magnetic_field_{x}")}
    stores_pressure = has("pressure") and any(name.lower().startswith("pres") for _, name in dataset.field_list)
    if has("specific_thermal_energy") and not stores_pressure:
        fields["eint"] = fields["density"] * get("specific_thermal_energy")
    elif stores_pressure or (has("pressure") and output.gamma):
        fields["pressure"] = get("pressure")
    output.fields = fields
    for name in scalars:
        if not data["gas", name].units.is_dimensionless:
            raise ValueError(f"{name} is not a concentration: its unit is {data['gas', name].units}.")
        output.unused[name] = get(name, "dimensionless")
    stored = [name for kind, name in dataset.field_list if kind in dataset.fluid_types]
    if others := [name for name in stored if name not in used]:
        output.notices.append(f"its fields {', '.join(others)} are left out; --scalars keeps concentrations.")


def from_dataset(dataset: Any, scalars: Sequence[str]) -> Output:
    if str(dataset.geometry) != "cartesian":
        raise ValueError("it is not Cartesian.")
    if not hasattr(dataset.index, "max_level") or hasattr(dataset.index, "meshes"):
        raise ValueError("it has no mesh of boxes or octs.")
    data = dataset.all_data()
    output = Output(_mesh(dataset, data), time=float(in_cgs(dataset.current_time)), periodic=dataset.periodicity)
    if any(name in type(dataset).__name__.lower() for name in READERS_OF_GAMMA):
        output.gamma = gamma if (gamma := float(getattr(dataset, "gamma", 0))) > 1 else None
    if dataset.cosmological_simulation:
        output.notices.append(
            "it is cosmological. Lengths are proper ones at its time, and the Hubble flow is left out."
        )
    length, mass, time = (float(in_cgs(getattr(dataset, f"{kind}_unit"))) for kind in ("length", "mass", "time"))
    output.units = None if length == mass == time == 1 else (length, mass, time)
    _gas(dataset, data, scalars, output)
    if "flash" in type(dataset).__name__.lower() and "bx" in output.fields and "unitsystem" not in dataset.parameters:
        output.notices.append("it states no system of units for its field, which is taken in gauss.")
    stored = data["gas", "density"].to("code_density").d
    if len(np.unique(stored)) > 8 and np.allclose(stored, stored.astype(np.float32), rtol=1e-13, atol=0):
        output.precision = SINGLE
        mend_corners(output.mesh, SINGLE)
    output.particles = read_particles(dataset, data, output.notices)
    return output


def read(path: Path, scalars: Sequence[str]) -> Output:
    yt.set_log_level(40)
    yt.config.ytcfg["yt", "suppress_stream_logging"] = True
    output = from_dataset(yt.load(path.absolute()), scalars)
    if unread := list((path if path.is_dir() else path.parent).glob("sink_*.csv")):
        output.notices.append(f"yt may not read the sinks of {unread[0].name}; give them in particles.file.")
    return output
