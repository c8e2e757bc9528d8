"""A template for an adapter, with a toy code for ideal gas. Replace `advance` with a call of your own.

bettong verify quick --code examples/adapters/template.py
"""

import json
import sys
import tomllib
from pathlib import Path

import numpy as np

from bettong_plotfile import read_snapshot
from bettong_plotfile.reading import Array

PADDING = {"periodic": "wrap", "outflow": "edge", "reflecting": "symmetric"}


def primitive(state: Array, gamma: float) -> Array:
    velocity = state[1:4] / state[0]
    return np.array([state[0], *velocity, (gamma - 1) * (state[4] - 0.5 * (state[1:4] * velocity).sum(0))])


def face_flux(left: Array, right: Array, axis: int, gamma: float) -> Array:
    """HLL, from the density, the three velocities and the pressure on each side."""
    states, fluxes, speeds = [], [], []
    for density, *velocity, pressure in (left, right):
        energy = pressure / (gamma - 1) + 0.5 * density * sum(v * v for v in velocity)
        states.append(np.array([density, *(density * v for v in velocity), energy]))
        fluxes.append(states[-1] * velocity[axis])
        fluxes[-1][[1 + axis, 4]] += pressure, pressure * velocity[axis]
        speeds += [velocity[axis] + sign * np.sqrt(gamma * pressure / density) for sign in (-1, 1)]
    low, high = np.min(speeds, 0).clip(max=0), np.max(speeds, 0).clip(min=0)
    return np.asarray((high * fluxes[0] - low * fluxes[1] + low * high * (states[1] - states[0])) / (high - low))


def rate(state: Array, dx: float, boundaries: list[str], gamma: float) -> Array:
    """With van Leer's slopes."""
    change, cells = np.zeros_like(state), primitive(state, gamma)
    for axis in (n for n in range(3) if state.shape[1 + n] > 1):
        row = np.pad(np.moveaxis(cells, 1 + axis, 1), [(0, 0), (2, 2), (0, 0), (0, 0)], PADDING[boundaries[axis]])  # type: ignore[call-overload]
        if boundaries[axis] == "reflecting":
            row[1 + axis, [0, 1, -2, -1]] *= -1
        below, above = np.diff(row[:, :-1], axis=1), np.diff(row[:, 1:], axis=1)
        half = np.divide(below * above, below + above, out=0 * below, where=below * above > 0)
        flux = face_flux((row[:, 1:-1] + half)[:, :-1], (row[:, 1:-1] - half)[:, 1:], axis, gamma)
        change -= np.moveaxis(np.diff(flux, axis=1), 1, 1 + axis) / dx
    return change


def advance(state: Array, dx: float, boundaries: list[str], gamma: float, duration: float) -> Array:
    """`state` is the density, three momenta and the total energy, as [variable, x, y, z]."""
    while duration > 0:
        density, *velocity, pressure = primitive(state, gamma)
        dt = min(duration, 0.3 * dx / (np.abs(velocity) + np.sqrt(gamma * pressure / density)).max())
        middle = state + dt * rate(state, dx, boundaries, gamma)
        state = 0.5 * (state + middle + dt * rate(middle, dx, boundaries, gamma))
        duration -= dt
    return state


def main(start: Path, out: Path) -> None:
    case, snapshot = tomllib.loads((start / "case.toml").read_text()), read_snapshot(start)
    state = np.array([snapshot.grid(name) for name in ("density", "xmom", "ymom", "zmom", "eden")])
    for axis in (1, 2, 3):  # one cell serves where nothing varies
        state = state if np.ptp(state, axis).any() else state.take([0], axis)
    boundaries = np.broadcast_to(case["mesh"]["boundary"], 3).tolist()
    gamma = case["gas"]["gamma"]

    state = advance(state, snapshot.dx, boundaries, gamma, case["time"]["stop"] - snapshot.time)

    centres = snapshot.lower[:, None] + (np.indices(state.shape[1:]).reshape(3, -1) + 0.5) * snapshot.dx
    rows = np.vstack([centres, primitive(state, gamma).reshape(5, -1)]).T
    np.savetxt(out / "result.txt", rows, header="x y z density velocity_x velocity_y velocity_z pressure")


if __name__ == "__main__":
    if sys.argv[1:] == ["--describe"]:
        print(json.dumps({"name": "Toy", "features": []}))
    else:
        main(*map(Path, sys.argv[1:]))
