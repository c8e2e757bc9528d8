"""The size of each departure from the printed supernova formulas. The printed forms are evaluated here in NumPy, on the
gas of a test vector; Bettong's side comes from the engine's own terms."""

import json
from typing import Any

import numpy as np

from ..lab import Lab
from ..outcome import Outcome, Table
from ..snapshot import Array
from ..units import KM, MSUN


def _numbers(texts: Any) -> Array:
    return np.array(np.vectorize(float.fromhex)(texts))


def _imf_massive_stars_per_msun(cut: float) -> float:
    edges = np.geomspace(0.08, 120, 200001)
    m = np.sqrt(edges[1:] * edges[:-1])
    shape = np.exp(-(np.log10(np.minimum(m, 1) / 0.2) ** 2) / (2 * 0.55**2)) * np.maximum(m, 1) ** -1.35
    return float(shape[m > cut].sum() / (shape * m).sum())


def measure(lab: Lab) -> Outcome:
    lab.call("vectors", "--output", lab.work / "vectors")
    case = json.loads((lab.work / "vectors/supernova.json").read_text())
    dx, energy, ejecta = _numbers([case["dx"], case["parameters"]["energy"], case["parameters"]["ejecta_mass"]])
    star = case["particles"][1]
    terms = [term for term in case["step_1_terms"] if term["particle"] == star["id"] and term["component"] < 5]
    ours = _numbers([term["value"] for term in terms]).reshape(-1, 5) * dx**3  # per cell: mass, momentum, energy
    cells = np.array([term["cell"] for term in terms[::5]])
    gas = {name: _numbers(texts).reshape(8, 8, 8)[tuple(cells.T[::-1])] * dx**3 for name, texts in case["gas"].items()}
    mass, momentum = gas["density"], np.column_stack([gas["xmom"], gas["ymom"], gas["zmom"]])
    v_star = _numbers(star["velocity"])
    share = ours[:, 0] / ejecta
    omega = share / share.max()
    offset = cells + 0.5 - _numbers(star["position"]) / dx
    outward = offset / np.linalg.norm(offset, axis=1)[:, None]
    swept = omega @ mass + ejecta
    kick_size = np.sqrt(2 * swept * 0.28 * energy)
    kick = kick_size * share[:, None] * outward

    def printed_change(boost: Array) -> tuple[Array, Array]:
        """Of momentum and heat, in each cell."""
        p, v = momentum + mass[:, None] * boost, v_star + boost
        v_com = (omega @ p + ejecta * v) / swept
        new_mass = mass + share * ejecta
        d_p = new_mass[:, None] * v_com - p + kick
        d_e = share * (energy + 0.5 * ejecta * v @ v) + kick @ v_com
        return d_p, d_e - np.sum((p + d_p) ** 2, 1) / (2 * new_mass) + np.sum(p**2, 1) / (2 * mass)

    d_p, heat = printed_change(np.zeros(3))
    boosted_heat = printed_change(np.array([1000 * KM, 0, 0]))[1]
    left = _numbers(case["step_4_particles"][1]["mass"])
    values = {
        "printed_smoothing": np.linalg.norm((d_p - kick).sum(0) - ejecta * v_star) / kick_size,
        "printed_direction": np.linalg.norm(kick.sum(0)) / kick_size,
        "our_momentum": np.linalg.norm(ours[:, 1:4].sum(0) - ejecta * v_star) / kick_size,
        "printed_boost": np.abs(boosted_heat - heat).sum() / np.abs(heat).sum(),
        "printed_kinetic_share": 0.28 * ejecta / swept,
        "our_mass": abs((left + ours[:, 0].sum()) / _numbers(star["mass"]) - 1),
        "printed_massive_stars": 0.20055 / 19.39 / _imf_massive_stars_per_msun(9),
    }
    rows: list[list[str | float]] = [
        ["Velocity smoothed without omega", "momentum error over the kick", values["printed_smoothing"]],
        ["Directions assumed to cancel", "net momentum over the kick", values["printed_direction"]],
        ["Each supernova smooths in full", "factor on velocity differences, 5 in one place", 1 - 5],
        ["Cross term v_com · p_radial", "change of the heat under a boost of 1000 km/s (L1)", values["printed_boost"]],
        ["ST momentum from M_ej", "kinetic share, meant to be 0.28", values["printed_kinetic_share"]],
        ["Step 4 skipped", "mass created per supernova [M☉]", ours[:, 0].sum() / MSUN],
        ["IMF constants of a cut at 8 M☉", "massive stars over the true number", values["printed_massive_stars"]],
    ]
    caption = "Each printed form, for an off-centre star in the uneven gas of `bettong vectors`."
    return Outcome(values, tables=[Table(caption, ["as printed", "measure", "size"], rows)])
