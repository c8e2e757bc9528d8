"""Smooth flows of gas with exact solutions."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from ..initial import gas
from ..lab import Settings
from ..outcome import Outcome
from ..snapshot import Array
from ..units import G
from .code import Code
from .measures import beyond_rounding, converging, error_of_wave

GAMMA = 5 / 3

# Of the position as [axis, ...] and the time: the fields of a plotfile.
Solution = Callable[[Array, float], dict[str, Array]]


def _cell_means(solution: Solution, shape: Sequence[int], dx: float, time: float) -> dict[str, Array]:
    """By two Gauss points along each axis, which is of fourth order."""
    corners = itertools.product([0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3)], repeat=3)
    points = [solution((np.indices(shape) + np.reshape(at, (3, 1, 1, 1))) * dx, time) for at in corners]
    return {name: np.mean([fields[name] for fields in points], 0) for name in points[0]}


def _converge(
    code: Code, solution: Solution, cells: list[int], axes: str, until: float, keys: Settings, caption: str
) -> Outcome:
    """In a periodic box of side 1 along `axes`. The density at rest is 1."""
    errors = []
    for n in cells:
        shape = [n if axis in axes else 8 for axis in "xyz"]
        trial = code.advance_cells(_cell_means(solution, shape, 1 / n, 0), {"time.stop": until, **keys}, shape[0] / n)
        errors.append(error_of_wave(trial, _cell_means(solution, shape, 1 / n, until)["density"], trial.end.density, 1))
    outcome = converging(code, cells, errors, caption)
    outcome.values["pressure"] = beyond_rounding(
        float(np.ptp(trial.end.pressure) / trial.end.pressure.mean()), trial.end
    )
    return outcome


def wave(code: Code, cells: list[int], axes: str, is_isothermal: bool = False, patch: bool = False) -> Outcome:
    """A simple wave, exact at its amplitude of 2%, for three quarters of a period. The speed of sound is 1."""
    gamma, size = 1 if is_isothermal else GAMMA, math.sqrt(len(axes))
    direction = np.array([axis in axes for axis in "xyz"]) / size

    def solution(position: Array, time: float) -> dict[str, Array]:
        distance, speed = np.tensordot(direction, position, 1), np.zeros(position.shape[1:])
        for _ in range(20):  # each value travels along its characteristic
            speed = 0.02 * np.sin(2 * np.pi * size * (distance - (1 + (gamma + 1) / 2 * speed) * time))
        density = np.exp(speed) if is_isothermal else (1 + (gamma - 1) / 2 * speed) ** (2 / (gamma - 1))
        return gas(density, np.multiply.outer(direction, speed), density**gamma / gamma)

    keys: dict[str, object] = {"gas.sound_speed": 1} if is_isothermal else {}
    if patch:
        keys |= {"mesh.block": 8, "mesh.refine": [{"lower": [0.25, 0.5, 0], "upper": [0.5, 1, 1]}]}
    caption = f"A sound wave of 2% along {axes}, against its exact steepening."
    return _converge(code, solution, cells, axes, 0.75 / size, keys, caption)


def contact(code: Code, cells: list[int]) -> Outcome:
    def solution(position: Array, time: float) -> dict[str, Array]:
        return gas(1 + 0.2 * np.sin(2 * np.pi * (position[2] + 2 * time)), (0.3, 0, -2), 1)

    return _converge(code, solution, cells, "z", 0.375, {}, "A wave of density alone, carried along z at Mach 1.5.")


def vortex(code: Code, cells: list[int]) -> Outcome:
    """The isentropic vortex of strength 5 in a box of 10 radii, scaled to a side of 1."""

    def solution(position: Array, time: float) -> dict[str, Array]:
        x, y = 10 * ((position[:2] - time) % 1 - 0.5)
        swirl = 5 / (2 * np.pi) * np.exp((1 - x * x - y * y) / 2)
        density = (1 - (GAMMA - 1) / (2 * GAMMA) * swirl**2) ** (1 / (GAMMA - 1))
        return gas(density, (1 - swirl * y, 1 + swirl * x, 0), density**GAMMA)

    return _converge(code, solution, cells, "xy", 0.2, {}, "An isentropic vortex, carried along the diagonal.")


def jeans(code: Code) -> Outcome:
    growth = math.sqrt(0.75 * 4 * math.pi * G * 1e-20)
    trial = code.advance("examples/jeans.toml", {"initial.amplitude": 1e-4, "time.stop": 3 / growth})
    before, after = (flow.density - flow.density.mean() for flow in (trial.start, trial.end))
    return Outcome({"growth": math.log(max(np.sum(before * after) / np.sum(before**2), 1e-9)) / 3})
