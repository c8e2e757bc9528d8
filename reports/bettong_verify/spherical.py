"""Spherical flow on shells that move with the gas, with the artificial viscosity of von Neumann & Richtmyer (1950).

It shares no formula with the engines.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .snapshot import Array


@dataclass
class Shells:
    radius: Array  # of their boundaries, from the centre
    velocity: Array  # likewise
    mass: Array
    thermal: Array  # energy per mass

    @property
    def volume(self) -> Array:
        return 4 / 3 * np.pi * np.diff(self.radius**3)

    @property
    def density(self) -> Array:
        return np.asarray(self.mass / self.volume)

    @property
    def middle(self) -> Array:
        return np.asarray((self.radius[1:] + self.radius[:-1]) / 2)


def evolve(shells: Shells, gamma: float, times: Sequence[float] | Array, g: float = 0) -> Iterator[Shells]:
    """Yields the shells at each time. The outer boundary is a wall, and `g` is the constant of gravity."""
    inertia, inside = (shells.mass[1:] + shells.mass[:-1]) / 2, np.cumsum(shells.mass)[:-1]

    def advanced(rates_of: Shells, dt: float) -> Shells:
        density, closing = rates_of.density, np.maximum(-np.diff(rates_of.velocity), 0)
        sound = np.sqrt(gamma * (gamma - 1) * rates_of.thermal)
        pressure = (gamma - 1) * density * rates_of.thermal
        viscous = density * closing * (1.5 * closing + 0.1 * sound)
        area, middle_area = 4 * np.pi * rates_of.radius**2, 4 * np.pi * rates_of.middle**2
        # The viscosity acts along the radius alone, so that it does not heat gas for converging on the centre.
        force = -area[1:-1] * np.diff(pressure) - np.diff(middle_area * viscous)
        velocity = shells.velocity + dt * np.pad(force / inertia - g * inside / rates_of.radius[1:-1] ** 2, 1)
        mean = (shells.velocity + velocity) / 2
        work = pressure * np.diff(area * mean) + viscous * middle_area * np.diff(mean)
        return Shells(shells.radius + dt * mean, velocity, shells.mass, shells.thermal - dt * work / shells.mass)

    now = 0.0
    for time in times:
        while now < time:
            speed = np.sqrt(gamma * (gamma - 1) * shells.thermal) + 4 * np.abs(np.diff(shells.velocity))
            dt = min(0.4 * float((np.diff(shells.radius) / speed).min()), time - now)
            shells = advanced(advanced(shells, dt / 2), dt)
            now += dt
        yield shells
