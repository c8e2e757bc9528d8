import numpy as np
import pytest

from bettong_verify.lab import ROOT
from bettong_verify.units import KM, MSUN, PC, YR

REGION = {
    "mesh.cells": [16] * 3,
    "mesh.lower": [-8 * PC] * 3,
    "mesh.upper": [8 * PC] * 3,
    "mesh.block": 8,
    "mesh.boundary": "outflow",
    "initial.n_H": 30,
    "initial.temperature": 100,
    "radiation.enabled": True,
    "time.stop": 5e5 * YR,
}


def star(position, m=40):
    return {"kind": "star", "mass": m * MSUN, "position": [x * PC for x in position], "age": 0}


def test_a_turned_and_mirrored_star_gives_the_turned_and_mirrored_region(run_keys):
    keys = {**REGION, "radiation.far_ultraviolet": True, "cooling.model": "ism", "time.max_steps": 5}
    names = ("photons", "fuv_photons", "ionised_density", "eint")
    one = run_keys({**keys, "particle": [star([0.3, 1.2, -2.9])]}).snapshot()
    expected = {name: one.grid(name).transpose(2, 0, 1)[::-1] for name in (*names, "zmom", "photon_flux_z")}
    other = run_keys({**keys, "particle": [star([2.9, 0.3, 1.2])]})
    found = {name: other.snapshot().grid(name) for name in names}
    found |= {"zmom": -other.snapshot().grid("xmom"), "photon_flux_z": -other.snapshot().grid("photon_flux_x")}
    for name, values in expected.items():
        assert np.abs(found[name] - values).max() < 1e-9 * np.abs(values).max()
    photons = other.summary["radiation"]
    assert photons["relative_residual"] < 1e-12
    assert min(photons[name] for name in ("held", "hydrogen", "dust", "escaped")) > 0
    ionising, softer = 3.49e45 * 40**2.23, 399 * 40**1.54 * 3.828e33 / 1.602176634e-11
    assert photons["emitted"] == pytest.approx((ionising + softer) * other.summary["time"], rel=1e-12)


def test_ionised_gas_stays_at_its_temperature_and_recombines_in_the_dark(bettong, run_keys, tmp_path):
    (tmp_path / "lives.csv").write_text("mass [Msun],lifetime [yr]\n9,1e5\n120,1e5\n")
    keys = {**REGION, "particle": [star([0, 0, 0])], "cooling.model": "ism", "stellar_tables.lifetimes": "lives.csv"}
    keys |= {"gas.frozen": True, "radiation.force": False, "time.max_dt": 1e4 * YR}
    cells = run_keys({**keys, "time.stop": 8e4 * YR}).snapshot().leaves
    inside = cells["ionised_fraction"] > 0.99
    assert inside.sum() > 100
    assert cells["temperature"][inside] == pytest.approx(1e4, rel=0.01)
    assert bettong("plot", "slice", "run", "--fields", "ionised_fraction,photons", "-o", "a.png")
    dark = run_keys(keys)
    assert dark.summary["radiation"]["held"] == 0
    assert dark.summary["radiation"]["relative_residual"] < 1e-12
    assert dark.snapshot().leaves["ionised_fraction"].max() == pytest.approx(1 / (2.59e-13 * 30 * 4e5 * YR), rel=0.25)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, None),
        ({"radiation.light_speed": 20 * KM}, "reduced speed of light"),
        ({"initial.n_H": 0.1, "time.stop": 1e5 * YR}, "reduced speed of light"),
        ({"initial.n_H": 1e4}, "Stromgren radius is unresolved"),
    ],
)
def test_a_run_warns_where_it_cannot_be_right(run_keys, keys, words):
    warnings = run_keys({**REGION, "particle": [star([0, 0, 0])], **keys}).summary["warnings"]
    assert any(words in text for text in warnings) if words else not warnings


def test_isothermal_gas_is_refused_with_the_cure(bettong):
    result = bettong("run", ROOT / "examples/shu.toml", "--set", "radiation.enabled=true", "--dry-run", status=2)
    assert "radiation.neutral_sound_speed" in result.stderr


def test_a_restart_can_switch_the_light_on_and_off(bettong, case):
    bettong("run", case, "-o", "a", "--set", "time.max_steps=1", "--set", "gas.scalars=1")
    on = ["--set", "gas.scalars=1", "--set", "radiation.enabled=true", "--set", "time.max_steps=2"]
    assert "has no photons" in bettong("run", case, "-o", "b", "--restart", "a/plt00001", *on).stdout
    assert bettong.summary("b")["radiation"]["hydrogen"] > 0
    printed = bettong("run", case, "-o", "c", "--restart", "b/plt00002", "--set", "gas.scalars=1").stdout
    assert "does not use its photons" in printed
    assert max(bettong.summary("c")["ledger"]["relative_residual"].values()) < 1e-12
