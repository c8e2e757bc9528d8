"""The usual measures of a snapshot, in cgs. Each counts leaf cells only, and holds one block at a time.

`source` is a Snapshot, a plotfile, or the folder of a run for its last snapshot. An axis is 0, 1 or 2.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .cells import Cells
from .reading import Source, read_snapshot
from .units import Array

# The upper end of each phase's temperatures in K, with the bounds of Kim & Ostriker (2017).
PHASES = {"cold": 5050.0, "warm": 2e4, "ionised": 5e5, "hot": np.inf}
SINK = 2


class Distribution(NamedTuple):
    edges: Array
    values: Array

    @property
    def centres(self) -> Array:
        """In the logarithm."""
        return np.asarray(np.sqrt(self.edges[1:] * self.edges[:-1]))


class PhaseDiagram(NamedTuple):
    x_edges: Array
    y_edges: Array
    share: Array  # of the whole weight in each bin, as [x, y]


class Profile(NamedTuple):
    position: Array
    values: Array


class Spectrum(NamedTuple):
    wavenumber: Array  # in waves across the shortest side
    power: Array  # cm^2/s^2 in each shell; with the mean flow, which is left out, they add up to the mean of v^2 / 2


class Outflow(NamedTuple):
    height: Array
    rates: dict[str, Array]  # g/s, by phase


def extremes(source: Source, field: str) -> tuple[float, float]:
    """The least and the largest value."""
    ranges = [(v.min(), v.max()) for c in read_snapshot(source).leaf_blocks(field) for v in [c[field][c.is_leaf]]]
    return float(min(low for low, _ in ranges)), float(max(high for _, high in ranges))


def mean(source: Source, field: str, weight: str = "volume") -> float:
    """Weighted by "volume" or by "mass"."""
    sums = np.zeros(2)
    for cells in read_snapshot(source).leaf_blocks(field):
        sums += (cells.weights(weight) * cells[field]).sum(), cells.weights(weight).sum()
    return float(sums[0] / sums[1])


def _log_edges(low: float, high: float, bins: int | Sequence[float] | Array) -> Array:
    if not isinstance(bins, int):
        return np.asarray(bins, float)
    margin = 1 + 1e-9 if high > 1.001 * low else 1.1
    return np.geomspace(low / margin, high * margin, bins + 1)


def _edges_of(source: Source, field: str, bins: int | Sequence[float] | Array) -> Array:
    low, high = extremes(source, field) if isinstance(bins, int) else (1, 1)
    if not 0 < low <= high < np.inf:
        raise ValueError(f"{field} runs from {low:g} to {high:g}, and logarithmic bins need it above zero and finite")
    return _log_edges(low, high, bins)


def column_density(source: Source, axis: int = 2, reach: float | None = None, pixels: int = 512) -> Array:
    """Of the gas within `reach` of the middle, as [up, right]. Each pixel is the mean over its area."""
    return read_snapshot(source).projection("density", axis, reach, pixels)


def density_pdf(
    source: Source, bins: int | Sequence[float] | Array = 48, weight: str = "volume", field: str = "density"
) -> Distribution:
    """The share of the weight per unit of the field's natural logarithm. `bins` is their number, or their edges."""
    edges = _edges_of(source, field, bins)
    counts, total = np.zeros(len(edges) - 1), 0.0
    for cells in read_snapshot(source).leaf_blocks(field):
        counts += np.histogram(cells[field], edges, weights=cells.weights(weight))[0]
        total += cells.weights(weight).sum()
    return Distribution(edges, counts / (total * np.diff(np.log(edges))))


def phase_diagram(
    source: Source, x: str = "n_H", y: str = "temperature", bins: int = 64, weight: str = "mass"
) -> PhaseDiagram:
    """In logarithmic bins of two fields."""
    edges = [_edges_of(source, field, bins) for field in (x, y)]
    counts = np.zeros((bins, bins))
    for cells in read_snapshot(source).leaf_blocks(x, y):
        counts += np.histogram2d(cells[x].ravel(), cells[y].ravel(), edges, weights=cells.weights(weight).ravel())[0]
    return PhaseDiagram(edges[0], edges[1], counts / counts.sum())


def velocity_spectrum(source: Source, most_cells: int = 256**3) -> Spectrum:
    """Of the velocity's means over the root cells, or over groups of them if they are more than `most_cells`.

    It takes the box as periodic.
    """
    snapshot = read_snapshot(source)
    merged = 1
    while (snapshot.cells // merged).prod() > most_cells and not (snapshot.cells % (2 * merged)).any():
        merged *= 2
    shape = snapshot.cells[::-1] // merged
    numbers = [np.fft.fftfreq(n) * shape.min() for n in shape[:2]] + [np.fft.rfftfreq(shape[2]) * shape.min()]
    shell = np.rint(np.sqrt(sum(k**2 for k in np.ix_(*numbers)))).astype(np.int32)
    copies = np.where((numbers[2] == 0) | (2 * np.arange(len(numbers[2])) == shape[2]), 1, 2)
    power = np.zeros(shell.max() + 1)
    for field in ("velocity_x", "velocity_y", "velocity_z"):
        means = np.zeros(shape)
        for cells in snapshot.leaf_blocks(field):
            group = merged * snapshot.ratio(cells.level)
            index = [
                (first + np.arange(n)) // group for first, n in zip(cells.first[::-1], cells.is_leaf.shape, strict=True)
            ]
            np.add.at(means, np.ix_(*index), cells[field] * cells.is_leaf / group**3)
        modes = np.fft.rfftn(means - means.mean(), norm="forward")
        power += 0.5 * np.bincount(shell.ravel(), (copies * np.abs(modes) ** 2).ravel())
    return Spectrum(np.arange(len(power)), power)


def sink_mass_function(source: Source, bins: int | Sequence[float] | Array = 8) -> Distribution:
    """dN / d log10 M. `bins` is their number, or their edges."""
    masses = read_snapshot(source).particles_of(SINK).get("mass", np.empty(0))
    if not masses.size and isinstance(bins, int):
        return Distribution(np.empty(0), np.empty(0))
    edges = _log_edges(masses.min(initial=np.inf), masses.max(initial=0), bins)
    return Distribution(edges, np.histogram(masses, edges)[0] / np.diff(np.log10(edges)))


def _by_layer(
    source: Source, axis: int, fields: Sequence[str], terms: Callable[[Cells], list[Array]]
) -> tuple[Array, Array]:
    """The centres of the finest level's layers across an axis, and the sum of each term over their cells."""
    snapshot = read_snapshot(source)
    finest = min(snapshot.levels - 1, max(0, int(np.log2(4096 / snapshot.cells[axis]))))
    layers = int(snapshot.cells_on(finest)[axis])
    sums = np.empty(0)
    for cells in snapshot.leaf_blocks(*fields):
        own = np.array([term.sum(tuple(n for n in range(3) if n != 2 - axis)) for term in terms(cells)])
        sums = sums if sums.size else np.zeros((len(own), layers))
        index = cells.first[axis] + np.arange(own.shape[1])
        if cells.level <= finest:
            parts = snapshot.ratio(finest, cells.level)
            sums[:, index[0] * parts : (index[-1] + 1) * parts] += own.repeat(parts, 1) / parts
        else:
            np.add.at(sums.T, index // snapshot.ratio(cells.level, finest), own.T)
    return snapshot.lower[axis] + (np.arange(layers) + 0.5) * snapshot.dx / snapshot.ratio(finest), sums


def vertical_profile(source: Source, field: str = "density", axis: int = 2, weight: str = "volume") -> Profile:
    """The mean over each layer across an axis."""
    position, (total, weights) = _by_layer(
        source, axis, [field], lambda c: [c.weights(weight) * c[field], c.weights(weight)]
    )
    return Profile(position, total / weights)


def radial_profile(
    source: Source, field: str = "density", reach: float | None = None, weight: str = "volume"
) -> Profile:
    """The mean over logarithmic shells about the middle, at the mean radius of each that holds a cell."""
    snapshot = read_snapshot(source)
    finest = snapshot.dx / snapshot.ratio(snapshot.levels - 1)
    edges = np.geomspace(0.5 * finest, max(reach or (snapshot.upper - snapshot.lower).max() / 2, finest), 100)
    sums = np.zeros((3, len(edges) - 1))
    for cells in snapshot.leaf_blocks(field):
        radius = np.sqrt(sum(cells.offset(axis) ** 2 for axis in range(3)))
        sums += [np.histogram(radius, edges, weights=cells.weights(weight) * w)[0] for w in (1, radius, cells[field])]
    weights, radii, totals = sums[:, sums[0] > 0]
    return Profile(radii / weights, totals / weights)


def outflow(source: Source, axis: int = 2, plane: float | None = None, phases: Mapping[str, float] = PHASES) -> Outflow:
    """The net flow of mass away from a plane, through each layer, by phase and as "all".

    The plane lies across the axis at `plane`; by default at zero if the box holds that, and else in its middle.
    """
    snapshot = read_snapshot(source)
    speed, bounds = f"velocity_{'xyz'[axis]}", [0, *phases.values()]

    def terms(cells: Cells) -> list[Array]:
        flow, temperature = cells.weights("mass") * cells[speed], cells["temperature"]
        return [
            flow * ((temperature >= low) & (temperature < high)) for low, high in zip(bounds, bounds[1:], strict=False)
        ] + [flow]

    position, sums = _by_layer(snapshot, axis, [speed, "density", "temperature"], terms)
    low, high = snapshot.lower[axis], snapshot.upper[axis]
    height = position - (plane if plane is not None else 0 if low <= 0 <= high else (low + high) / 2)
    rates = np.sign(height) * sums * len(position) / (high - low)
    return Outflow(height, dict(zip([*phases, "all"], rates, strict=True)))
