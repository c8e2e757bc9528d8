"""Whether a code gives its own bits again."""

import numpy as np

from ..experiments.sinks import nested
from ..lab import Settings
from ..outcome import Outcome
from ..units import MSUN
from .code import Code
from .flow import Flow
from .particles import ADIABATIC, SUPERNOVA, explosions

# About the middle of the box, where the blocks of any two ranks meet.
CROWD = np.array([[0, 0, 0], [0.7, -0.4, 0.2], [-0.5, 0.9, -0.3], [0.2, 0.3, -1.1], [-1.2, -0.6, 0.8], [1.4, 1.1, 0.5]])
SINKS = [{"kind": "sink", "position": (3e17 * at).tolist(), "mass": 0.3 * MSUN} for at in CROWD[1:] * 2]
BLAST = {"mesh.cells": [32] * 3, "mesh.boundary": "periodic", "initial.centre": [0.5, 0.65, 0.7], "time.stop": 0.05}
CASES: dict[str, tuple[str, Settings]] = {
    "gas": ("examples/sedov.toml", BLAST | {"initial.pressure": 0.1, "initial.radius_cells": 4}),
    "sinks": ("examples/bondi.toml", {**nested(3e17, [32]), "particle": SINKS, "time.stop": 2e13}),
    "supernovae": (SUPERNOVA, explosions((4 * CROWD).tolist(), 10, 4, 32, 0.005) | ADIABATIC),
}


def _differing(one: Flow, other: Flow) -> int:
    masses = [np.sort(flow.particles.get("mass", [])) for flow in (one, other)]
    return int(np.sum(one.conserved != other.conserved)) + (not np.array_equal(masses[0], masses[1]))


def reproducibility(code: Code, case: str) -> Outcome:
    first = code.advance(*CASES[case]).end
    values: dict[str, int | None] = {"repeat": _differing(first, code.advance(*CASES[case], is_repeat=True).end)}
    values["ranks"] = _differing(first, code.advance(*CASES[case], ranks=2).end) if code.has("ranks") else None
    if first.precision > 1e-15:
        unproven = {name: count or None for name, count in values.items()}
        return Outcome(unproven, reason="the result lacks the digits to show equal bits; write 17")
    return Outcome(values, reason="" if code.has("ranks") else code.lacks(["ranks"]))
