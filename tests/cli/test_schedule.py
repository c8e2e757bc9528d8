"""What a case says shall happen at a time happens then: explosions, and the start of gravity."""

import numpy as np
import pytest

from bettong_verify.lab import Run
from bettong_verify.units import KM, MSUN, MYR, PC

QUIET = {"mesh.cells": [16] * 3, "mesh.lower": [-32 * PC] * 3, "mesh.upper": [32 * PC] * 3, "mesh.block": 8}
QUIET |= {"initial.n_H": 30, "initial.temperature": "equilibrium", "cooling.model": "ism", "output.history_steps": 1}
STIRRED = {"mesh.cells": [16] * 3, "mesh.lower": [0] * 3, "mesh.upper": [PC] * 3, "mesh.block": 8, "driving.mach": 5}
STIRRED |= {"gas.sound_speed": 0.2 * KM, "initial.density": 100 * MSUN / PC**3, "output.history_steps": 1}
COLLAPSE = {"gravity.sources": "all", "gravity.from": 0.4 * MYR, "sink.create": True, "sink.merge": True}


def stars(times):
    return [
        {"kind": "star", "position": [(n % 5 - 2) * 9 * PC, PC, -PC], "mass": 20 * MSUN, "explodes_at": float(time)}
        for n, time in enumerate(times)
    ]


def explosion_times(run):
    history = run.table()
    return np.repeat(history["time"][1:], np.diff(history["supernovae"]).astype(int))


@pytest.mark.parametrize("changes", [{}, {"gas.magnetic": True, "initial.magnetic_field": ["1 uG", 0, 0]}])
def test_supernovae_in_quiet_gas_explode_on_time(run_keys, changes):
    due = np.array([0.1, 0.4, 0.7]) * MYR
    run = run_keys(QUIET | changes | {"particle": stars(due), "time.stop": 0.75 * MYR})
    assert explosion_times(run) == pytest.approx(due, abs=0.004 * MYR)
    assert explosion_times(run)[0] == due[0]
    assert run.snapshot().leaves["temperature"].max() > 1e5


def test_many_supernovae_do_not_take_a_step_each_and_any_layout_agrees(bettong, run_keys):
    due = 0.1 * MYR * (1 + 1e-5 * np.arange(40))
    keys = QUIET | {"particle": stars(due), "time.stop": 0.12 * MYR}
    run = run_keys(keys)
    times, digest = explosion_times(run), run.summary["digest"]
    assert len(set(times)) == 2
    assert (times >= due).all()
    assert (times < due + 0.011 * MYR).all()  # a remnant of 7,500 Msun then crosses 0.3 cells
    assert run_keys(keys, ranks=3).summary["digest"] == run_keys(keys, "--engine=reference").summary["digest"] == digest
    bettong("reproduce", "run")


def test_until_gravity_begins_the_run_is_that_without_it(run_keys):
    stop = {"time.stop": 0.4 * MYR}
    plain = run_keys(STIRRED | stop).snapshot().leaves
    run = run_keys(STIRRED | COLLAPSE | stop)
    assert all(np.array_equal(run.snapshot().leaves[name], plain[name]) for name in ("density", "xmom", "zmom"))
    assert not run.table()["potential_energy"][:-1].any()
    assert run.table()["potential_energy"][-1] < 0


def test_sinks_form_only_after_that_and_a_restart_on_either_side_changes_no_bit(bettong, run_keys, tmp_path):
    dense = {"initial.density": 300 * MSUN / PC**3, "time.stop": 0.5 * MYR, "output.snapshot_steps": 1}
    run = run_keys(STIRRED | COLLAPSE | dense)
    assert run.snapshot().particles["birth_time"].min() > 0.4 * MYR
    (switch,) = np.flatnonzero(run.table()["time"] == 0.4 * MYR)
    for step in (switch - 1, switch, switch + 1):
        bettong("run", "case.toml", "-o", f"from{step}", "--restart", run.snapshot_paths()[step], ranks=2)
        assert Run(tmp_path / f"from{step}").summary["digest"] == run.summary["digest"]
    bettong("audit", "run")


def test_the_start_of_gravity_is_no_drift_and_sinks_coast_until_then(run_keys):
    sinks = [{"kind": "sink", "position": [x * PC, 0, 0], "mass": 1e3 * MSUN} for x in (-13, 13)]
    keys = QUIET | {"cooling.model": "none", "initial.temperature": 8000, "particle": sinks}
    keys |= {"gravity.sources": "all", "gravity.from": "1 Myr"}
    waited = run_keys(keys | {"time.stop": "1 Myr"}).snapshot().particles
    assert list(waited["x"]) == [-13 * PC, 13 * PC]
    assert list(waited["mass"]) == [1e3 * MSUN] * 2
    run = run_keys(keys | {"time.stop": "2 Myr"})
    assert np.abs(run.snapshot().particles["x"]).max() < 13 * PC
    assert abs(run.summary["relative_energy_drift"]) < 1e-3
