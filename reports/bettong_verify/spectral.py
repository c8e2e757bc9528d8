"""Smooth ideal MHD with self-gravity and a passive scalar on the periodic unit square, by Fourier series and RK4.

It advances the primitive equations, and shares no formula with the engines. A state is [variable, x, y] on the points
n / N: the density, three velocities, the pressure, three fields B / sqrt(4 pi), and the concentration.
"""

import numpy as np

from .snapshot import Array

DENSITY, VELOCITY, PRESSURE, FIELD, CONCENTRATION = 0, slice(1, 4), 4, slice(5, 8), 8


def _wave_numbers(points: int) -> Array:
    """As [axis, x, y]."""
    k = 2 * np.pi * np.fft.fftfreq(points, 1 / points)
    return np.array(np.meshgrid(k, k, indexing="ij"))


def _rate(state: Array, gamma: float, four_pi_g: float) -> Array:
    k, modes = _wave_numbers(state.shape[-1]), np.fft.fft2(state)
    along_x, along_y = (np.fft.ifft2(1j * part * modes).real for part in k)
    density, v, b = state[DENSITY], state[VELOCITY], state[FIELD]
    expansion = along_x[VELOCITY][0] + along_y[VELOCITY][1]
    current = np.array([along_y[FIELD][2], -along_x[FIELD][2], along_x[FIELD][1] - along_y[FIELD][0]])
    squared = (k**2).sum(0)
    potential = -four_pi_g * modes[DENSITY] / np.where(squared > 0, squared, np.inf)

    rate = -v[0] * along_x - v[1] * along_y
    rate[DENSITY] -= density * expansion
    rate[PRESSURE] -= gamma * state[PRESSURE] * expansion
    rate[VELOCITY] += np.cross(current, b, axis=0) / density
    rate[VELOCITY][:2] -= (
        np.array([along_x[PRESSURE], along_y[PRESSURE]]) / density + np.fft.ifft2(1j * k * potential).real
    )
    rate[FIELD] += b[0] * along_x[VELOCITY] + b[1] * along_y[VELOCITY] - b * expansion
    return np.asarray(rate)


def evolve(state: Array, time: float, steps: int, gamma: float, four_pi_g: float) -> Array:
    dt = time / steps
    for _ in range(steps):
        rates = [_rate(state, gamma, four_pi_g)]
        for share in (0.5, 0.5, 1):
            rates.append(_rate(state + share * dt * rates[-1], gamma, four_pi_g))
        state = state + dt / 6 * (rates[0] + 2 * rates[1] + 2 * rates[2] + rates[3])
    return state


def cell_means(values: Array, cells: int) -> Array:
    """Of the Fourier series through `values`, [..., x, y], on cells x cells."""
    points = values.shape[-1]
    n = np.fft.fftfreq(points, 1 / points)
    mean_of_mode = np.sinc(n / cells) * np.exp(2j * np.pi * np.outer(np.arange(cells) + 0.5, n) / cells) / points
    return np.asarray((mean_of_mode @ np.fft.fft2(values) @ mean_of_mode.T).real)
