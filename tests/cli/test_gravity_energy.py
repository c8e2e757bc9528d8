"""The work of gravity, and what a run says of its total energy."""

import numpy as np
import pytest

from bettong_verify.experiments.energy import energies
from bettong_verify.units import G

BOX = {"mesh.cells": [16] * 3, "mesh.lower": [-2] * 3, "mesh.upper": [2] * 3, "mesh.block": 8}
CORNER = {"mesh.refine": [{"lower": [0] * 3, "upper": [1] * 3}]}
CENTRE = np.array([0.3, -0.2, 0.6])
FIELDS = {
    "uniform": ({"acceleration": [0.3, -1, 0.2]}, lambda x, r: -np.dot([0.3, -1, 0.2], x)),
    "plummer": ({"mass": 3 / G, "radius": 1}, lambda x, r: -3 / np.hypot(r, 1)),
    "nfw": ({"mass": 3 / G, "radius": 2}, lambda x, r: -3 * np.log1p(r / 2) / r),
    "logarithmic": ({"velocity": 1, "radius": 1}, lambda x, r: 0.5 * np.log1p(r * r)),
    "disc": (
        {"surface_density": 0.2 / G, "scale_height": 1, "axis": "y"},
        lambda x, r: 0.4 * np.pi * np.hypot(x[1], 1),
    ),
}


def gas_in(shape, pressure):
    field = {"shape": shape, **FIELDS[shape][0], **({} if shape == "uniform" else {"centre": CENTRE.tolist()})}
    gas = {"initial.density": 1, "initial.pressure": pressure, "initial.velocity": [0.5, 0, -0.3]}
    return BOX | CORNER | gas | {"gravity.external": field, "time.stop": 1}


@pytest.mark.parametrize("pressure", [1, 1e-3])
@pytest.mark.parametrize("shape", FIELDS)
def test_gas_in_a_fixed_potential_keeps_its_energy(run_keys, shape, pressure):
    run = run_keys(gas_in(shape, pressure) | {"mesh.boundary": "reflecting"})

    def total(cells, energy):
        x = cells["position"] - CENTRE[:, None]
        potential = FIELDS[shape][1](x, np.linalg.norm(x, axis=0))
        return np.sum((cells[energy] + cells["density"] * potential) * cells["dx"] ** 3)

    before, after = (total(run.snapshot(n).leaves, "eden") for n in (0, -1))
    assert total(run.snapshot().leaves, "eden_conserved") == pytest.approx(before, abs=1e-11)
    entries = run.summary["ledger"]["entries"]
    assert abs(entries["gravity"]["energy"]) > 0.1
    assert after - before == pytest.approx(-run.summary["energy_error"], abs=1e-11)
    assert after - before == pytest.approx(run.summary["energy_drift"], abs=1e-11)
    assert pressure < 1 or abs(after - before) < 1e-11


def test_what_crosses_a_face_is_no_drift(run_keys):
    run = run_keys(gas_in("uniform", 1) | {"mesh.boundary": ["periodic", "outflow", ["diode", "reflecting"]]}, ranks=2)
    assert abs(run.summary["ledger"]["gauges"]["potential_given"]) > 1
    assert abs(run.summary["relative_energy_drift"]) < 1e-13


def test_cold_gas_that_falls_freely_stays_cold(run_keys):
    cloud = {"initial.problem": "cloud", "initial.mass": 1, "initial.radius": 1, "initial.temperature": 1e-16}
    field = {"gravity.external": {"shape": "uniform", "acceleration": [1, -2, 0.5]}}
    run = run_keys(BOX | CORNER | cloud | field | {"gas.mean_molecular_weight": 1, "time.stop": 1.5})
    heat = run.table()["internal_energy"]
    assert heat[-1] == pytest.approx(heat[0], rel=1e-3)


STAR = BOX | {"initial.problem": "evrard", "initial.mass": 1 / G, "initial.radius": 1, "gravity.sources": "all"}


def test_the_history_has_the_potential_energy_and_the_drift_across_a_restart(run_keys, bettong):
    whole = run_keys(STAR | CORNER | {"mesh.boundary": "reflecting", "time.stop": 1, "output.snapshot_steps": 10})
    history, (before, after) = whole.table(), (energies(whole.snapshot(n)) for n in (0, -1))
    assert history["potential_energy"][[0, -1]] == pytest.approx([before[1], after[1]], rel=1e-12)
    assert history["energy_drift"][-1] == pytest.approx(sum(after) - sum(before), rel=1e-8)
    bettong("run", "case.toml", "-o", "rest", "--restart", whole.snapshot_paths()[1], ranks=2)
    assert bettong.summary("rest")["energy_drift"] == whole.summary["energy_drift"]


@pytest.mark.parametrize(("radius", "warns"), [(0.3, True), (1.5, False)])
def test_a_large_drift_warns(run_keys, radius, warns):
    swarm = {"initial.problem": "swarm", "initial.count": 300, "initial.mass": 1 / G, "initial.radius": radius}
    keys = {"gas.frozen": True, "gravity.sources": "particles", "mesh.boundary": "diode", "time.stop": 2}
    assert any("total energy" in text for text in run_keys(BOX | swarm | keys).summary["warnings"]) == warns
