"""The particle-mesh operators of the reference engine, on one uniform mesh. No argument is changed.

Gas is an array [field, x, y, z] of density, three momenta, total energy, internal energy and any scalars, per volume.
The total energy leaves out that of any magnetic field, which these operators do not change.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import numpy.typing as npt

from . import _reference
from ._checks import Array, above, doubles, one_of


@dataclass(frozen=True)
class Mesh:
    """Cubic cells from a lower corner. Along an axis that is not periodic, kernels are cut at the faces."""

    dx: float
    lower: tuple[float, float, float] = (0, 0, 0)
    periodic: tuple[bool, bool, bool] = (True, True, True)

    def __post_init__(self) -> None:
        above("dx", self.dx, 1e-30, 1e40)
        doubles("lower", self.lower, (3,))
        if np.shape(self.periodic) != (3,) or np.asarray(self.periodic).dtype != bool:
            raise TypeError("periodic must be three booleans, one per axis")


class Particles(NamedTuple):
    position: Array  # [particle, axis]
    velocity: Array
    mass: Array


def _rows(particles: Particles, mesh: Mesh, cells: Sequence[int]) -> Array:
    if not isinstance(mesh, Mesh):
        raise TypeError(f"mesh must be a bettong.Mesh, not {type(mesh).__name__}")
    if not isinstance(particles, Particles):
        raise TypeError(f"particles must be a bettong.Particles, not {type(particles).__name__}")
    position = doubles("position", particles.position, ("n", 3))
    velocity = doubles("velocity", particles.velocity, position.shape)
    mass = doubles("mass", particles.mass, position.shape[:1])
    if (mass <= 0).any():
        raise ValueError(f"mass must be above 0, and that of particle {np.argmax(mass <= 0)} is not")
    outside = ((position < mesh.lower) | (position > mesh.lower + mesh.dx * np.array(cells))).any(axis=1)
    if outside.any():
        raise ValueError(f"particle {np.argmax(outside)} lies outside the mesh")
    return np.ascontiguousarray(np.column_stack([position, velocity, mass]))


def _particles(rows: Array) -> Particles:
    return Particles(rows[:, :3], rows[:, 3:6], rows[:, 6])


def _gas(gas: npt.ArrayLike, is_isothermal: bool = False) -> Array:
    cells = doubles("gas", gas, ("fields", "nx", "ny", "nz"))
    if len(cells) < 6 or min(cells.shape[1:]) < 2:
        raise ValueError(f"gas needs at least 6 fields and 2 cells along each axis, and has the shape {cells.shape}")
    if (cells[0] <= 0).any() or not (is_isothermal or (cells[5] > 0).all()):
        raise ValueError("gas needs a density (field 0) and an internal energy (field 5) above 0 in every cell")
    return cells


def exact_sum(terms: npt.ArrayLike) -> float:
    """The true sum, rounded once to the nearest double, ties to even. Raises OverflowError if there is none."""
    return _reference.exact_sum(doubles("terms", terms))


def deposit(position: npt.ArrayLike, mass: npt.ArrayLike, mesh: Mesh, shape: tuple[int, int, int]) -> Array:
    """The cloud-in-cell density of particles, as [x, y, z]."""
    if np.shape(shape) != (3,) or np.asarray(shape).dtype.kind not in "iu" or min(shape) < 2:
        raise ValueError(f"shape must be three whole numbers of at least 2, not {shape!r}")
    places = doubles("position", position)
    rows = _rows(Particles(places, np.zeros_like(places), doubles("mass", mass)), mesh, shape)
    density = np.zeros((1, *shape))
    _reference.deposit(density, rows, mesh)
    return density.reshape(shape)


def accrete(
    gas: npt.ArrayLike,
    sinks: Particles,
    mesh: Mesh,
    dt: float,
    *,
    kernel_radius: int = 3,
    gamma: float = 5 / 3,
    sound_speed: float | None = None,
    ambient_density: Literal["mean", "bondi"] = "bondi",
    magnetic_field: npt.ArrayLike | None = None,
) -> tuple[Array, Particles]:
    """The gas and the sinks after one step of accretion. A sound speed makes the gas isothermal.

    A field, in gauss as [axis, x, y, z], supports the gas.
    """
    cells = _gas(gas, sound_speed is not None)
    rows = _rows(sinks, mesh, cells.shape[1:])
    radius = 2 + one_of("kernel_radius", kernel_radius, (2, 3, 4))
    speed = 0 if sound_speed is None else above("sound_speed", sound_speed)
    ambient = one_of("ambient_density", ambient_density, ("mean", "bondi"))
    fields, has_field = len(cells), magnetic_field is not None
    if magnetic_field is not None:
        cells = np.concatenate([cells, doubles("magnetic_field", magnetic_field, (3, *cells.shape[1:])).repeat(2, 0)])
    _reference.accrete(cells, rows, mesh, above("dt", dt), radius, above("gamma", gamma, 1), speed, ambient, has_field)
    return cells[:fields], _particles(rows)


def explode(
    gas: npt.ArrayLike,
    stars: Particles,
    mesh: Mesh,
    *,
    energy: float = 1e51,
    ejecta_mass: float | None = None,
    kernel_radius: int = 3,
    scheme: Literal["regimes", "thermal"] = "regimes",
    resolved: Literal["thermal", "kinetic"] = "thermal",
    unresolved_heat: Literal["radiated", "kept"] = "radiated",
) -> tuple[Array, Particles]:
    """The gas and the remnants after all the stars explode together. By default the ejecta follow each star's mass."""
    cells = _gas(gas)
    rows = _rows(stars, mesh, cells.shape[1:])
    _reference.explode(
        cells,
        rows,
        mesh,
        above("energy", energy),
        0 if ejecta_mass is None else above("ejecta_mass", ejecta_mass),
        2 + one_of("kernel_radius", kernel_radius, (2, 3, 4)),
        one_of("scheme", scheme, ("regimes", "thermal")),
        one_of("resolved", resolved, ("thermal", "kinetic")),
        one_of("unresolved_heat", unresolved_heat, ("radiated", "kept")),
    )
    return cells, _particles(rows)


class Star(NamedTuple):
    luminosity: float
    radius: float
    lifetime: float
    explodes: bool
    wind_mass_rate: float  # when it is young
    wind_speed: float


def single_star(mass: float) -> Star:
    """Of solar metallicity. Masses below 0.1 Msun or above 120 count as those."""
    return Star(*_reference.star(above("mass", mass)))


def blow_winds(
    gas: npt.ArrayLike,
    stars: Particles,
    mesh: Mesh,
    dt: float,
    *,
    mass_rate: float | None = None,
    speed: float | None = None,
    is_isothermal: bool = False,
) -> tuple[Array, Particles]:
    """The gas and the stars after one step of their winds. By default each is that of a young star of its mass."""
    cells = _gas(gas, is_isothermal)
    rows = _rows(stars, mesh, cells.shape[1:])
    rate = 0 if mass_rate is None else above("mass_rate", mass_rate)
    _reference.blow_winds(
        cells, rows, mesh, above("dt", dt), rate, 0 if speed is None else above("speed", speed), is_isothermal
    )
    return cells, _particles(rows)


def launch_jets(
    gas: npt.ArrayLike,
    sinks: Particles,
    mesh: Mesh,
    dt: float,
    *,
    accretion_rate: npt.ArrayLike,
    spin: npt.ArrayLike,
    mass_share: float = 0.3,
    speed_share: float = 0.3,
    kernel_radius: int = 6,
    is_isothermal: bool = False,
) -> tuple[Array, Particles]:
    """The gas and the sinks after one step of their jets. `spin` is [sink, axis]."""
    cells = _gas(gas, is_isothermal)
    rows = _rows(sinks, mesh, cells.shape[1:])
    rates = doubles("accretion_rate", accretion_rate, (len(rows),))
    if (rates < 0).any():
        raise ValueError("accretion_rate cannot be below 0")
    rows = np.ascontiguousarray(np.column_stack([rows, rates, doubles("spin", spin, (len(rows), 3))]))
    shares = above("mass_share", mass_share), above("speed_share", speed_share)
    radius = 4 + one_of("kernel_radius", kernel_radius, (4, 5, 6, 7, 8))
    _reference.launch_jets(cells, rows, mesh, above("dt", dt), *shares, radius, is_isothermal)
    return cells, _particles(rows)
