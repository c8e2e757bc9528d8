"""The conserved energy, and the one that users see."""

import json

import numpy as np
import pytest

from bettong_verify.snapshot import Snapshot, momentum

COLD = {"mesh.cells": [16] * 3, "mesh.lower": [0] * 3, "mesh.upper": [100] * 3, "mesh.block": 8, "time.max_steps": 12}
COLD |= {"initial.problem": "cloud", "initial.radius": 30, "initial.mass": 1e5, "initial.temperature": 1e-16}
COLD |= {"initial.contrast": 1, "initial.turbulence": 1, "mesh.refine": [{"lower": [0] * 3, "upper": [50] * 3}]}
MEDIA = pytest.mark.parametrize("medium", [{}, {"gas.magnetic": True, "initial.magnetic_field": [1, -2, 0.5]}])


def total(cells, name):
    return np.sum(cells[name] * cells["dx"] ** 3)


@MEDIA
def test_eden_is_the_sum_of_its_parts_and_the_history_has_the_error(run_keys, medium):
    run = run_keys(COLD | medium)
    first, cells, history = run.snapshot(0).leaves, run.snapshot().leaves, run.table()
    magnetic = sum(cells[name] ** 2 for name in ("bx", "by", "bz")) / (8 * np.pi) if medium else 0
    kinetic = 0.5 * (momentum(cells) ** 2).sum(0) / cells["density"]
    assert cells["eden"] == pytest.approx(kinetic + cells["eint"] + magnetic, rel=1e-14, abs=0)
    assert (cells["eden_conserved"] < kinetic + magnetic).any()
    energy = total(first, "eden")
    assert total(cells, "eden_conserved") == pytest.approx(energy, rel=1e-14)
    assert history["gas_energy"][-1] == pytest.approx(total(cells, "eden"), rel=1e-14)
    assert history["gas_energy"] + history["energy_error"] == pytest.approx(energy, rel=1e-14)
    assert abs(history["energy_error"][-1]) > 1e-6 * energy
    assert run.summary["energy_error"] == history["energy_error"][-1]
    of_gas = "eden_gas" if medium else "eden"
    assert run.snapshot().root(of_gas).mean() * 100**3 == pytest.approx(total(cells, of_gas), rel=1e-14)


@MEDIA
def test_restarts_audits_and_resampling_keep_the_conserved_energy(bettong, run_keys, tmp_path, medium):
    run = run_keys(COLD | medium | {"output.snapshot_steps": 6})
    assert json.loads((run.snapshot_paths()[1] / "bettong.json").read_text())["format"] == 4
    bettong("run", "case.toml", "-o", "on", "--restart", run.snapshot_paths()[1], "--engine=reference")
    assert bettong.summary("on")["digest"] == run.summary["digest"]
    bettong("audit", "run")
    if not medium:  # a finer field has another energy
        bettong("resample", run.snapshot_paths()[-1], "finer")
        finer = total(Snapshot(tmp_path / "finer").leaves, "eden_conserved")
        assert finer == pytest.approx(total(run.snapshot().leaves, "eden_conserved"), rel=1e-13)


def test_a_supernova_conserves_to_round_off(run_keys):
    star = {"kind": "star", "position": ["1 pc", "-2 pc", 0], "mass": "20 Msun", "explodes_at": 0}
    keys = {"mesh.cells": [16] * 3, "mesh.lower": ["-16 pc"] * 3, "mesh.upper": ["16 pc"] * 3, "particle": [star]}
    run = run_keys(keys | {"initial.n_H": 0.1, "initial.temperature": 10, "time.max_steps": 40})
    assert total(run.snapshot().leaves, "eden_conserved") - total(run.snapshot(0).leaves, "eden") == pytest.approx(
        1e51, rel=1e-13
    )
