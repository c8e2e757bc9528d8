"""From a quantity at three resolutions to its order, its error and a verdict.

The error is Roache's grid convergence index, with the order of Celik et al. (2008) where the ratios differ.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

SCHEME_ORDER = 2  # in smooth flow
SHOCK_ORDER = 0.75  # with shocks and contacts, which converge at 1 and at about 2/3
SAFETY = 1.25
LEAST_ORDER = 0.5
ROUND_OFF = 1e-12  # of a quantity's scale, after many steps

EXACT, CONVERGING, WITHIN_SCATTER, NOT_CONVERGED = "exact", "converging", "within scatter", "not converged"


@dataclass
class Estimate:
    verdict: str
    order: float | None = None
    error: float | None = None
    reason: str = ""  # why it has not converged, or what else than the mesh limits it
    probes: dict[str, float] = field(default_factory=dict)  # how far each probe has moved it on the coarsest mesh


def observed_order(cells: Sequence[int], coarse_gap: float, fine_gap: float) -> float:
    """Of differences with one sign, between three meshes from the coarsest to the finest."""
    if fine_gap == 0 or coarse_gap == 0:
        return math.inf if fine_gap == 0 else -math.inf
    coarse, fine = cells[1] / cells[0], cells[2] / cells[1]

    def log_ratio(order: float) -> float:
        return math.log(fine**order * math.expm1(order * math.log(coarse)) / math.expm1(order * math.log(fine)))

    low, high, wanted = -30.0, 31.0, math.log(coarse_gap / fine_gap)
    for _ in range(60):
        middle = 0.5 * (low + high) or 1e-12
        low, high = (middle, high) if log_ratio(middle) < wanted else (low, middle)
    return 0.5 * (low + high)


def _index(cells: Sequence[int], coarse_gap: float, fine_gap: float, order: float) -> float:
    coarse, fine = cells[1] / cells[0], cells[2] / cells[1]
    if order > 2 * SCHEME_ORDER:  # the last two agree by chance, so the first two tell the error
        return float(SAFETY * coarse_gap / (coarse**SCHEME_ORDER - 1) / fine**SCHEME_ORDER)
    # An order nearer to 1 than to 2 is that of a shock, which smooth flow around it lifts only on coarse meshes.
    scheme = SCHEME_ORDER if order >= 1.5 else SHOCK_ORDER
    return float(SAFETY * fine_gap / (fine ** min(order, scheme) - 1))


def of_differences(
    cells: Sequence[int], coarse_gap: float, fine_gap: float, round_off: float, probes: dict[str, float]
) -> Estimate:
    """For the three finest meshes. The differences have signs, unless they are norms."""
    if max(abs(coarse_gap), abs(fine_gap)) <= round_off:
        return Estimate(EXACT, error=max(round_off, probes.get("solvers", 0)), probes=probes)
    fine_gap = fine_gap if abs(fine_gap) > round_off else 0
    chaos, solvers = probes.get("chaos", 0), probes.get("solvers", 0)
    keeps_sign = coarse_gap * fine_gap >= 0
    order = observed_order(cells, abs(coarse_gap), abs(fine_gap)) if keeps_sign else math.nan
    shown = order if math.isfinite(order) else None
    if chaos > max(0.5 * abs(fine_gap), round_off):
        return Estimate(
            NOT_CONVERGED, shown, None, "chaos: the last digit of the start moves it as much; add --seeds", probes
        )
    by_solvers = (
        "the solvers' tolerances move it as much as the mesh" if solvers > max(0.5 * abs(fine_gap), round_off) else ""
    )
    if not order >= LEAST_ORDER:
        reason = "the differences " + (
            "change their sign" if not keeps_sign else "grow" if order < 0 else "fall too slowly"
        )
        return Estimate(NOT_CONVERGED, shown, None, by_solvers or reason, probes)
    # What the solvers leave does not fall with the cells, so the differences do not show it.
    return Estimate(
        CONVERGING, shown, _index(cells, abs(coarse_gap), abs(fine_gap), order) + solvers, by_solvers, probes
    )


def of_values(
    cells: Sequence[int], values: Sequence[Sequence[float]], round_off: float, probes: dict[str, float]
) -> Estimate:
    """`values` is [mesh][seed], from the coarsest mesh to the finest."""
    table, cells = np.array(values, float)[-3:], cells[-3:]
    if not np.isfinite(table).all():
        return Estimate(NOT_CONVERGED, reason="some runs have no value for it", probes=probes)
    means, seeds = table.mean(1), table.shape[1]
    coarse_gap, fine_gap = float(means[0] - means[1]), float(means[1] - means[2])
    scatter = table.std(1, ddof=1) if seeds > 1 else np.zeros(3)
    if scatter.max() <= round_off:
        return of_differences(cells, coarse_gap, fine_gap, round_off, probes)

    def noise(a: int, b: int) -> float:
        """Two standard errors of the difference of two means."""
        return 2 * math.hypot(scatter[a], scatter[b]) / math.sqrt(seeds)

    gaps = {(a, b): abs(float(means[a] - means[b])) for a, b in ((0, 1), (1, 2), (0, 2))}
    if all(gap <= noise(*pair) for pair, gap in gaps.items()):
        return Estimate(WITHIN_SCATTER, error=max(float(scatter[2]), *gaps.values()), probes=probes)
    has_levelled = observed_order(cells, gaps[0, 1], noise(1, 2)) >= 1
    if gaps[1, 2] <= noise(1, 2) and has_levelled:
        return Estimate(WITHIN_SCATTER, error=max(float(scatter[2]), noise(1, 2)), probes=probes)
    estimate = of_differences(cells, coarse_gap, fine_gap, round_off, probes | {"chaos": 0})  # the seeds hold that
    estimate.probes = probes
    if estimate.verdict == CONVERGING and gaps[1, 2] <= noise(1, 2):
        estimate.verdict, estimate.error = NOT_CONVERGED, None
        estimate.reason = "it still moves, and the seeds' scatter hides whether that ends"
    elif estimate.error is not None:
        estimate.error = math.hypot(estimate.error, scatter[2] / math.sqrt(seeds))
    return estimate
