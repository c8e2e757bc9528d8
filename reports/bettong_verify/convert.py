"""`bettong convert`: what yt reads on a Cartesian mesh, as a plotfile in cgs."""

import argparse
import sys
from pathlib import Path
from typing import Any

import numpy as np
import yt

from bettong_plotfile import Grid, write_plotfile
from bettong_plotfile.hierarchy import blocks_of_leaves
from bettong_plotfile.reading import Array
from bettong_plotfile.writing import KINDS


def notice(text: str) -> None:
    print(f"notice: {text}")


def in_cgs(values: Any) -> Array:
    return np.asarray(values.astype(float).in_cgs().d)


def places_of_cells(dataset: Any, data: Any) -> tuple[Array, Array]:
    """The level of each leaf cell, in factors of two, and its index there."""
    root = (dataset.domain_width.to("code_length").d / dataset.domain_dimensions)[:, None]
    size, centre = (np.array([data["index", d + axis].to("code_length").d for axis in "xyz"]) for d in ("d", ""))
    level = np.rint(np.log2(root[0] / size[0])).astype(int)
    if level.min() < 0 or not np.allclose(size * 2.0**level, root, rtol=1e-3, atol=0):
        raise ValueError("its cells are stretched, or its levels are not powers of two apart.")
    offset = centre - dataset.domain_left_edge.to("code_length").d[:, None]
    return level, np.floor(offset / root * 2.0**level).astype(int)


def gas_of(dataset: Any, data: Any, gamma: float | None, scalars: list[str]) -> dict[str, Array]:
    def has(name: str) -> bool:
        return ("gas", name) in dataset.derived_field_list

    if missing := [name for name in ("density", "velocity_x", "velocity_y", "velocity_z", *scalars) if not has(name)]:
        raise ValueError(f"yt finds no gas field {', '.join(missing)} in it.")
    density = in_cgs(data["gas", "density"])
    velocity = [in_cgs(data["gas", f"velocity_{axis}"]) for axis in "xyz"]
    fields = {"density": density, **{f"{axis}mom": density * v for axis, v in zip("xyz", velocity, strict=True)}}
    stores_pressure = has("pressure") and any(name.lower().startswith("pres") for _, name in dataset.field_list)
    heat = None
    if has("specific_thermal_energy") and not stores_pressure:
        heat = density * in_cgs(data["gas", "specific_thermal_energy"])
    elif has("pressure") and gamma and gamma > 1:
        notice(f"the heat is from the pressure, with gamma = {gamma:.6g}; --gamma sets another.")
        heat = in_cgs(data["gas", "pressure"]) / (gamma - 1)
    else:
        notice("it has no heat, or a pressure and no --gamma, so only isothermal gas can start from the plotfile.")
    if heat is not None:
        fields |= {"eden": heat + 0.5 * density * sum(v * v for v in velocity), "eint": heat}
    for number, name in enumerate(scalars):
        if not data["gas", name].units.is_dimensionless:
            raise ValueError(f"{name} is not a concentration: its unit is {data['gas', name].units}.")
        fields[f"scalar_{number}"] = density * data["gas", name].astype(float).to("dimensionless").d
    if has("magnetic_field_x"):
        field = {f"b{axis}": data["gas", f"magnetic_field_{axis}"].astype(float).to("gauss").d for axis in "xyz"}
        fields |= field
        if heat is not None:
            fields["eden"] += sum(b * b for b in field.values()) / (8 * np.pi)
    return fields


def particles_of(dataset: Any, data: Any) -> dict[str, Array]:
    names = {axis: f"particle_position_{axis}" for axis in "xyz"} | {"mass": "particle_mass"}
    names |= {f"v{axis}": f"particle_velocity_{axis}" for axis in "xyz"}
    sets = []
    for kind in dataset.particle_types_raw:
        if (kind, names["x"]) not in dataset.derived_field_list or not data[kind, names["x"]].size:
            continue
        if any((kind, name) not in dataset.derived_field_list for name in names.values()):
            notice(f"the particles '{kind}' have no mass or no velocity, and are left out.")
            continue
        columns = {column: in_cgs(data[kind, name]) for column, name in names.items()}
        count = len(columns["x"])
        has_ids = (kind, "particle_index") in dataset.derived_field_list
        columns["id"] = data[kind, "particle_index"].d.astype(np.int64) if has_ids else np.full(count, -1)
        columns["kind"] = np.full(count, next((n for n, word in enumerate(KINDS) if word in kind.lower()), 0))
        if not (has_mass := columns["mass"] > 0).all():
            notice(f"{count - has_mass.sum()} of the particles '{kind}' have no mass, and are left out.")
        sets.append({name: values[has_mass] for name, values in columns.items()})
    if not sets:
        return {}
    joined = {name: np.concatenate([columns[name] for columns in sets]) for name in sets[0]}
    if np.any(joined["id"] < 0) or len(np.unique(joined["id"])) < len(joined["id"]):
        notice("the particles have no ids of their own, and are numbered from 1.")
        joined["id"] = np.arange(1, len(joined["id"]) + 1)
    return joined


def convert(dataset: Any, path: Path, gamma: float | None = None, scalars: list[str] | None = None) -> str:
    """Returns what it wrote."""
    if dataset.dimensionality != 3 or str(dataset.geometry) != "cartesian":
        raise ValueError("it is not three-dimensional and Cartesian.")
    if not hasattr(dataset.index, "max_level") or hasattr(dataset.index, "meshes"):
        raise ValueError("it has no mesh of boxes or octs.")
    if dataset.cosmological_simulation:
        notice("it is cosmological. Lengths are proper ones at its time, and the Hubble flow is left out.")
    data = dataset.all_data()
    gamma = gamma or getattr(dataset, "gamma", None)
    fields = gas_of(dataset, data, gamma, scalars or [])
    corners = in_cgs(dataset.domain_left_edge), in_cgs(dataset.domain_right_edge)
    grid = Grid(*corners, np.array(dataset.domain_dimensions, int), dataset.periodicity)
    level, index = places_of_cells(dataset, data)
    blocks = blocks_of_leaves(level, index, np.array(list(fields.values())), grid.cells)
    particles = particles_of(dataset, data)
    write_plotfile(path, list(fields), grid, blocks, particles, float(in_cgs(dataset.current_time)), gamma)
    return (
        f"wrote {path}: {len(level)} leaf cells on {level.max() + 1} levels, {len(particles.get('id', []))} particles; "
        f"the box is {corners[1][0] - corners[0][0]:.4g} cm along x"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="bettong convert", description="Turn what yt reads into a plotfile.")
    parser.add_argument("source", type=Path, help="an output of Enzo, FLASH, Athena++, GAMER, RAMSES or the like")
    parser.add_argument("plotfile", type=Path, nargs="?", help="the folder to write")
    parser.add_argument("-o", "--output", type=Path, help="the same; by default the source's name with _plt")
    parser.add_argument("--gamma", type=float, help="the ratio of specific heats, where the file has only a pressure")
    parser.add_argument("--scalars", default="", help="yt's gas fields to keep as concentrations, such as metallicity")
    for name, example in {"length": "1 pc", "mass": "1 Msun", "time": "1 Myr"}.items():
        parser.add_argument(f"--{name}-unit", help=f"such as '{example}', where the file states none")
    arguments = parser.parse_args()
    if arguments.gamma is not None and not 1 < arguments.gamma <= 3:
        parser.error("--gamma must be above 1 and at most 3")

    yt.set_log_level(40)
    yt.config.ytcfg["yt", "suppress_stream_logging"] = True
    output = arguments.plotfile or arguments.output or Path(f"{arguments.source.name}_plt")
    try:
        if output.exists():
            raise ValueError(f"{output} exists already. Remove it, or choose another name.")
        given = {name: text for name, text in vars(arguments).items() if name.endswith("_unit") and text}
        units = {
            name: (float(size.d), str(size.units))
            for name, size in zip(given, map(yt.YTQuantity.from_string, given.values()), strict=True)
        }
        dataset = yt.load(arguments.source.absolute(), **({"units_override": units} if units else {}))
        print(convert(dataset, output, arguments.gamma, list(filter(None, arguments.scalars.split(",")))))
    except Exception as trouble:  # yt's readers raise any kind for a damaged file
        print(f"bettong: {arguments.source}: cannot convert it: {trouble}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
