"""Self-gravity against linear theory and two equilibria."""

import math

import numpy as np

from ..lab import Lab
from ..outcome import Curve, Figure, Outcome, Plot
from ..units import G
from .energy import energies


def jeans(lab: Lab) -> Outcome:
    collapse = math.sqrt(4 * math.pi * G * 1e-20)

    def amplitude(jeans_lengths: float, time: float) -> float:
        run = lab.run("examples/jeans.toml", {"initial.jeans_lengths": jeans_lengths, "time.stop": time})
        density = run.snapshot().root("density")[0, 0] / 1e-20
        phase = 2 * math.pi * (np.arange(density.size) + 0.5) / density.size
        return float(2 * np.mean((density - 1) * np.cos(phase)) / 1e-6)

    # After one and a quarter periods the amplitude passes through zero, where it shows the phase.
    frequency, growth = collapse * math.sqrt(3), collapse * math.sqrt(0.75)
    phase = 2.5 * math.pi
    measured_phase = phase - math.asin(amplitude(0.5, phase / frequency))
    return Outcome({"frequency": measured_phase / phase, "growth": math.log(amplitude(2, 3 / growth)) / 3})


def polytrope(lab: Lab) -> Outcome:
    run = lab.run("examples/polytrope.toml")
    history = run.table()
    (gas_before, gravity_before), (gas_after, gravity_after) = energies(run.snapshot(0)), energies(run.snapshot())

    # With too little pressure the star shrinks, and gravity does work that the gas must gain.
    shrinking = lab.run("examples/polytrope.toml", {"initial.support": 0.7, "time.stop": 1500})
    before, after = energies(shrinking.snapshot(0)), energies(shrinking.snapshot())
    values = {
        "central_density": float(np.abs(history["max_density"] / history["max_density"][0] - 1).max()),
        "energy": abs((gas_after + gravity_after - gas_before - gravity_before) / gravity_before),
        "work": (after[0] - before[0]) / (before[1] - after[1]),
    }
    plot = Plot("time [s]", "central density [g/cm³]", [Curve("Bettong", history["time"], history["max_density"])])
    return Outcome(values, [Figure("polytrope", "A polytrope of index 1; its free-fall time is 2100 s.", [plot])])


def slab(lab: Lab) -> Outcome:
    run = lab.run("examples/slab.toml")
    before, after = (run.snapshot(n).root("density")[:, 0, 0] for n in (0, -1))
    values = {
        "change": float(np.abs(after - before).sum() / before.sum()),
        "speed": abs(run.summary["ledger"]["entries"]["gravity"]["momentum_z"]) / run.table()["gas_mass"][0] / 7e5,
    }
    height = 30.0 * np.arange(len(before)) - 1185
    plot = Plot("z [pc]", "density [g/cm³]", [Curve("start", height, before), Curve("end", height, after)])
    return Outcome(values, [Figure("slab", "An isothermal slab after 105 Myr.", [plot])])
