"""Writes arrays as a plotfile that `initial.problem = "snapshot"` starts from."""

import itertools
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from bettong_plotfile.reading import Block
from bettong_plotfile.writing import KINDS, Grid, write_plotfile

from ._checks import Array, above, doubles, one_of

BOX = 32  # cells along a side
NEVER = float(np.finfo(float).max)

Vector = Sequence[npt.ArrayLike] | Array
Potential = Callable[[Array, Array, Array], Vector]


def _spread(name: str, values: npt.ArrayLike, shape: Sequence[int]) -> Array:
    array = doubles(name, values)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ValueError(f"{name} must have the shape {tuple(shape)}, not {array.shape}") from None


def _positive(name: str, values: npt.ArrayLike, shape: Sequence[int]) -> Array:
    array = _spread(name, values, shape)
    if not (array > 0).all():
        raise ValueError(f"{name} must be above 0, and is not at {np.argwhere(array <= 0)[0].tolist()}")
    return array


def _particle_columns(given: Mapping[str, Any], grid: Grid) -> dict[str, Any]:
    for name in given:
        one_of("a key of particles", name, ["position", "velocity", "mass", "kind", "id", "explodes_at"])
    if "position" not in given or "mass" not in given:
        raise ValueError("particles must have a position and a mass")
    position = doubles("position", given["position"], ("n", 3))
    if ((position < grid.lower) | (position > grid.upper)).any():
        raise ValueError("a particle lies outside the box")
    count = len(position)
    ids = np.asarray(given.get("id", np.arange(1, count + 1)))
    if ids.dtype.kind not in "iu" or ids.shape != (count,) or (ids < 0).any() or len(np.unique(ids)) < count:
        raise ValueError("id must hold a different whole number from 0 for each particle")
    kinds = np.array([one_of("kind", str(k), KINDS) for k in np.broadcast_to(given.get("kind", "dark"), count)], int)
    explodes_at = _spread("explodes_at", np.minimum(given.get("explodes_at", NEVER), NEVER), (count,))
    if ((explodes_at < NEVER) & (kinds != KINDS.index("star"))).any():
        raise ValueError('only a particle of the kind "star" can have explodes_at')
    velocity = _spread("the particles' velocity", given.get("velocity", 0), (count, 3))
    columns = dict(zip(["x", "y", "z", "vx", "vy", "vz"], [*position.T, *velocity.T], strict=True))
    mass = _positive("mass", given["mass"], (count,))
    return {"id": ids, "kind": kinds, **columns, "mass": mass, "explodes_at": explodes_at}


def _components(name: str, vector: Vector, shape: Sequence[int]) -> list[Array]:
    if len(vector) != 3:
        raise ValueError(f"{name} must have 3 components, not {len(vector)}")
    return [_spread(name, component, shape) for component in vector]


def _curl(potential: Potential, grid: Grid, dx: float) -> dict[str, Array]:
    """The field through the faces, from the potential on the middles of the edges, and its mean at the centres."""
    edges = []
    for axis in range(3):
        places = [grid.lower[n] + dx * (np.arange(grid.cells[n] + (n != axis)) + (n == axis) / 2) for n in range(3)]
        x, y, z = np.meshgrid(*places, indexing="ij")
        edges.append(_components("vector_potential", potential(x, y, z), x.shape)[axis])
    fields: dict[str, Array] = {}
    for axis, name in enumerate(["bx", "by", "bz"]):
        first, second = (axis + 1) % 3, (axis + 2) % 3
        faces = (np.diff(edges[second], axis=first) - np.diff(edges[first], axis=second)) / dx
        lower, upper = np.delete(faces, -1, axis), np.delete(faces, 0, axis)
        fields |= {name: (lower + upper) / 2, f"{name}_lower": lower, f"{name}_upper": upper}
    return fields


def write_start(
    path: str | os.PathLike[str],
    density: npt.ArrayLike,
    *,
    dx: float,
    lower: npt.ArrayLike = (0, 0, 0),
    velocity: Vector = (0, 0, 0),
    pressure: npt.ArrayLike | None = None,
    temperature: npt.ArrayLike | None = None,
    scalars: Sequence[npt.ArrayLike] = (),
    particles: Mapping[str, Any] | None = None,
    time: float = 0,
    magnetic_field: Vector | None = None,
    vector_potential: Potential | None = None,
) -> None:
    """Everything is in cgs, and arrays are [x, y, z]. A number stands for a uniform array.

    Give the pressure or the temperature, or neither for isothermal gas; the case's gas law turns them into heat.
    `velocity` has three components, and `scalars` are concentrations. `particles` has `position` as [n, 3] and `mass`,
    and may have `velocity`, `kind` (such as "sink"), `id` and `explodes_at`. An existing path is not replaced.

    A field is given by its three components at the centres, in gauss, or by `vector_potential(x, y, z)`, which returns
    three in G cm. The run removes any divergence.
    """
    shape = doubles("density", density, ("x", "y", "z")).shape
    if 0 in shape:
        raise ValueError("density must have at least one cell")
    if pressure is not None and temperature is not None:
        raise ValueError("give only one of pressure and temperature")
    if magnetic_field is not None and vector_potential is not None:
        raise ValueError("give only one of magnetic_field and vector_potential")
    if vector_potential is not None and not callable(vector_potential):
        raise TypeError("vector_potential must be a function of x, y and z")
    rho = _positive("density", density, shape)
    fields = {"density": rho}
    fields |= {f"{axis}mom": rho * v for axis, v in zip("xyz", _components("velocity", velocity, shape), strict=True)}
    for name, values in {"pressure": pressure, "temperature": temperature}.items():
        if values is not None:
            fields[name] = _positive(name, values, shape)
    fields |= {f"scalar_{n}": rho * _spread("a scalar", values, shape) for n, values in enumerate(scalars)}

    corner = doubles("lower", lower, (3,))
    grid = Grid(corner, corner + above("dx", dx) * np.array(shape), np.array(shape))
    if magnetic_field is not None:
        fields |= dict(zip(["bx", "by", "bz"], _components("magnetic_field", magnetic_field, shape), strict=True))
    if vector_potential is not None:
        fields |= _curl(vector_potential, grid, dx)
    blocks = [
        Block(0, np.array(first), np.array([f[tuple(slice(n, n + BOX) for n in first)].T for f in fields.values()]))
        for first in itertools.product(*(range(0, n, BOX) for n in shape))
    ]
    columns = _particle_columns(particles, grid) if particles is not None else None
    write_plotfile(Path(path), list(fields), grid, blocks, columns, float(doubles("time", time, ())))
