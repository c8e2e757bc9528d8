"""What several experiments measure and draw."""

from collections.abc import Sequence

import numpy as np

from ..experiments.hydro import convergence_plot, order
from ..lab import RunFailed
from ..outcome import Figure, Outcome, Picture
from ..snapshot import Array
from .code import Code, Trial
from .flow import Flow


def error_of_wave(trial: Trial, exact: Array, found: Array, rest: Array | float) -> float:
    """The L1 error over the wave's own L1 size. `rest` is the state without the wave."""
    error = float(np.abs(found - exact).sum())
    if error < 3 * trial.end.precision * np.abs(exact).sum():
        raise RunFailed("the rounding of the result's numbers hides its error. Write them in double precision.")
    return error / float(np.abs(exact - rest).sum())


def converging(code: Code, cells: Sequence[int], errors: list[float], caption: str) -> Outcome:
    plot = convergence_plot(cells, {code.name: errors}, 2, "L1 error over the size of the perturbation")
    return Outcome({"order": order(cells, errors), "error": errors[-1]}, [Figure(code.experiment, caption, [plot])])


def beyond_rounding(gap: float, flow: Flow) -> float:
    return max(gap - 8 * flow.precision, 0)


def middle_plane(code: Code, flow: Flow, values: Array, label: str) -> Picture:
    (left, bottom), (right, top) = flow.position[:2, 0, 0, 0] - flow.dx / 2, flow.position[:2, -1, -1, 0] + flow.dx / 2
    plane = values[:, :, values.shape[2] // 2].T
    return Picture("x [cm]", "y [cm]", label, plane, (left, right, bottom, top), title=code.name)


def line_of(values: Array, axis: int) -> Array:
    """The mean across a tube, of an array that ends in [x, y, z]."""
    return np.asarray(values.mean(tuple(n - 3 for n in range(3) if n != axis)))
