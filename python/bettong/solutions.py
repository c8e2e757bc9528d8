"""Exact solutions, at places in an array of any shape."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy.typing as npt

from . import _reference
from ._checks import Array, above, doubles


class Flow(NamedTuple):
    density: Array
    velocity: Array  # along x, or outwards
    pressure: Array


def _flow(values: Array, places: Array) -> Flow:
    return Flow(*values.reshape(3, *places.shape))


def _radii(radius: npt.ArrayLike, allows_centre: bool = False) -> Array:
    radii = doubles("radius", radius)
    if (radii < 0).any() or (not allows_centre and (radii == 0).any()):
        raise ValueError(f"radius must be {'at least' if allows_centre else 'above'} 0")
    return radii


def _state(name: str, state: Sequence[float]) -> list[float]:
    density, velocity, pressure = doubles(name, state, (3,))
    return [above(f"the {name} density", density), velocity, above(f"the {name} pressure", pressure)]


def riemann(
    x: npt.ArrayLike,
    time: float,
    left: Sequence[float] = (1, 0, 1),
    right: Sequence[float] = (0.125, 0, 0.1),
    gamma: float = 1.4,
) -> Flow:
    """A shock tube with its jump at x = 0. Each state is density, velocity and pressure; the default is Sod's."""
    places = doubles("x", x)
    return _flow(
        _reference.riemann(
            places, above("time", time), _state("left", left), _state("right", right), above("gamma", gamma, 1)
        ),
        places,
    )


def sedov(radius: npt.ArrayLike, time: float, energy: float = 0.851072, density: float = 1, gamma: float = 1.4) -> Flow:
    """A point explosion in cold gas. The energy is that of the whole sphere."""
    radii = _radii(radius, allows_centre=True)
    return _flow(
        _reference.sedov(
            radii, above("time", time), above("energy", energy), above("density", density), above("gamma", gamma, 1, 2)
        ),
        radii,
    )


def shu(radius: npt.ArrayLike, time: float, sound_speed: float = 2e4) -> Flow:
    """The collapse of a singular isothermal sphere with A = 2.0001."""
    radii = _radii(radius)
    return _flow(_reference.shu(radii, above("time", time), above("sound_speed", sound_speed)), radii)


def bondi(radius: npt.ArrayLike, mass: float, sound_speed: float = 2e4, density: float = 1e-25) -> Flow:
    """Steady accretion of isothermal gas whose density far away is given."""
    radii = _radii(radius)
    return _flow(
        _reference.bondi(radii, above("mass", mass), above("sound_speed", sound_speed), above("density", density)),
        radii,
    )
