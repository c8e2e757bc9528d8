"""Driving, barotropic gas, the stratified disc, and the rates in the history."""

import numpy as np
import pytest

from bettong_verify.lab import ROOT, Run
from bettong_verify.units import G


def box(cells):
    return {"mesh.cells": cells, "mesh.lower": [0, 0, 0], "mesh.upper": cells, "mesh.block": 8}


STIRRED = box([16, 32, 16]) | {"initial.density": 1, "driving.mach": 0.5}


@pytest.mark.parametrize("share", [0, 1])
def test_the_force_lies_in_its_band_with_its_solenoidal_share(run_keys, share):
    keys = {"gas.sound_speed": 1, "driving.solenoidal_share": share, "time.max_steps": 1}
    snapshot = run_keys(STIRRED | keys).snapshot()
    modes = np.array([np.fft.fftn(snapshot.grid(f"{axis}mom")) for axis in "xyz"])
    k = np.array(np.meshgrid(*(16 * np.fft.fftfreq(n) for n in snapshot.cells), indexing="ij"))
    power, size = (abs(modes) ** 2).sum(0), np.linalg.norm(k, axis=0)
    assert power[(size <= 1) | (size >= 3)].sum() < 1e-25 * power.sum()
    assert (abs((k * modes).sum(0)) ** 2).sum() / (size**2 * power).sum() == pytest.approx(1 - share, abs=1e-12)


def test_driving_books_its_work_and_no_momentum_on_a_moving_refined_mesh(run_keys):
    keys = {"initial.pressure": 1, "initial.velocity": [3, 0, -1], "time.max_steps": 150, "output.history_steps": 1}
    run = run_keys(STIRRED | keys | {"mesh.refine": [{"lower": [0, 0, 0], "upper": [8, 8, 8]}], "driving.until": 4})
    booked, history = run.summary["ledger"]["entries"]["driving"], run.table()
    assert booked["energy"] == pytest.approx(history["gas_energy"][-1] - history["gas_energy"][0], rel=0.01)
    assert run.residual < 1e-15
    assert max(abs(booked[f"momentum_{axis}"]) for axis in "xyz") < 1e-14 * history["gas_mass"][0]
    assert history["mach_number"].max() == pytest.approx(0.5, rel=0.1)
    assert history["gas_energy"][-1] == pytest.approx(history["gas_energy"][-10], rel=1e-6)


def test_supersonic_driving_of_gas_that_cannot_cool_warns(run_keys):
    run = run_keys(STIRRED | {"initial.pressure": 1, "driving.mach": 2, "time.max_steps": 1})
    assert ["heats up" in text for text in run.summary["warnings"]] == [True]


BAROTROPIC = {"gas.sound_speed": 2, "gas.critical_density": 3, "gas.gamma": 1.4}


def pressure(density):
    return 4 * density * np.sqrt(1 + (density / 3) ** 0.8)


@pytest.mark.parametrize("density", [1e-6, 3, 1e6])
def test_sound_in_barotropic_gas_has_the_speed_of_its_law(run_keys, density):
    speed = np.sqrt((pressure(density * 1.0001) - pressure(density * 0.9999)) / (0.0002 * density))
    keys = {"initial.problem": "wave", "initial.density": density, "initial.periods": [0, 0, 1]}
    run = run_keys(box([8, 8, 64]) | BAROTROPIC | keys | {"time.stop": 16 / speed})
    before, after = (run.snapshot(n).grid("density")[0, 0] / density - 1 for n in (0, -1))
    assert np.abs(after - np.roll(before, 16)).mean() < 0.002 * before.max()


def test_a_barotropic_shock_meets_its_jump_conditions(run_keys):
    inflow = np.sqrt((pressure(20) - pressure(1)) * (1 - 1 / 20))
    keys = {"mesh.boundary": ["periodic", ["reflecting", "outflow"], "periodic"], "initial.density": 1}
    keys |= {"initial.velocity": [5, -inflow, 0], "time.stop": 24 * 19 / inflow}
    density = run_keys(box([8, 32, 8]) | BAROTROPIC | keys).snapshot().grid("density")[0, :, 0]
    assert density[4:18] == pytest.approx(20, rel=0.01)


FIELD = {"shape": "disc", "surface_density": 0.02 / G, "scale_height": 10, "halo_density": 1e-4 / G, "axis": "x"}


@pytest.mark.parametrize("gravity", [{"sources": "all"}, {"external": FIELD}, {"sources": "all", "external": FIELD}])
def test_the_disc_holds_its_mass_and_stays_at_rest(run_keys, gravity):
    keys = {
        "initial.problem": "disc",
        "initial.surface_density": 0.04 / G,
        "initial.sound_speed": 1,
        "gravity": gravity,
    }
    run = run_keys(box([96, 8, 8]) | keys | {"mesh.boundary": ["diode", "periodic", "periodic"], "time.stop": 10})
    before, after = (run.snapshot(n).grid("density")[:, 0, 0] * G for n in (0, -1))
    assert before.sum() == pytest.approx(0.04, rel=1e-3)
    assert np.abs(after - before).sum() < 0.01 * before.sum()


def test_the_rates_add_up_to_the_totals_across_a_restart(bettong, tmp_path):
    case = (ROOT / "reports/cases/galaxy.toml", "--set=output.history_steps=2", "--set=mesh.boundary=outflow")
    bettong("run", *case, "-o", "run", "--set=output.snapshot_steps=3", "--set=time.max_steps=6")
    history, books = Run(tmp_path / "run").table(), bettong.summary("run")["ledger"]
    formed, left = (np.diff(history["time"]) @ history[f"{name}_rate"][1:] for name in ("star_formation", "outflow"))
    born = Run(tmp_path / "run").snapshot().particles
    assert formed == pytest.approx(born["birth_mass"][born["birth_time"] > 0].sum(), rel=1e-12)
    assert left == pytest.approx(-books["entries"]["boundary"]["mass"], rel=1e-12)
    assert min(formed, abs(left)) > 0
    whole = (tmp_path / "run/history.csv").read_text()
    bettong("run", *case, "-o", "run", "--restart=run/plt00003", "--set=time.max_steps=6", ranks=2)
    assert (tmp_path / "run/history.csv").read_text() == whole
