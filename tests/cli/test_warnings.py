"""A run that cannot be right says so, once, and one that can says nothing."""

import math

import pytest

from bettong_verify.lab import ROOT
from bettong_verify.units import G

BOX = {"mesh.cells": [16, 16, 16], "mesh.lower": [0, 0, 0], "mesh.upper": [16, 16, 16], "mesh.block": 8}


@pytest.fixture
def warnings_of(run_keys):
    return lambda *arguments, **keywords: run_keys(*arguments, **keywords).summary["warnings"]


def test_a_warning_is_given_once_and_kept_across_restarts(bettong):
    wave = (ROOT / "examples/wave.toml", "-o", "run", "--restart", "latest")
    assert not bettong("run", *wave, "--set=time.max_steps=1", "--set=time.cfl=0.333").stderr
    assert "time.cfl" in bettong("run", *wave, "--set=time.cfl=0.34", "--dry-run").stderr
    assert bettong("run", *wave, "--set=time.max_steps=3", "--set=time.cfl=0.5", ranks=2).stderr.count("warning: ") == 1
    (warning,) = bettong.summary("run")["warnings"]
    assert warning.startswith("step 1: the Courant number")
    for steps, cfl in ((4, 0.5), (5, 0.3)):
        assert not bettong("run", *wave, f"--set=time.max_steps={steps}", f"--set=time.cfl={cfl}").stderr
        assert bettong.summary("run")["warnings"] == [warning]


def gas_with_jeans_length(cells):
    keys = {"gas.sound_speed": 1, "initial.density": math.pi / (G * cells**2), "gravity.sources": "all"}
    return BOX | keys | {"time.max_steps": 1}


CORNER = {"mesh.refine": [{"lower": [0, 0, 0], "upper": [8, 8, 8]}]}


@pytest.mark.parametrize(
    ("cells", "changes", "warns"),
    [
        (3.9, {}, True),
        (4.1, {}, False),
        (3.9, {"layout.loops": "device"}, True),
        (3.9, {"sink.create": True}, False),
        (3.9, {"sink.create": True} | CORNER, True),
        (3.9, {"refinement.max_level": 1, "refinement.jeans_cells": 4}, False),
        (1.9, {"refinement.max_level": 1, "refinement.jeans_cells": 4}, True),
        (3.9, {"gravity.sources": "particles"}, False),
    ],
)
def test_an_unresolved_jeans_length_warns_where_nothing_relieves_it(warnings_of, cells, changes, warns):
    found = warnings_of(gas_with_jeans_length(cells) | changes)
    assert ["Jeans length" in text for text in found] == [True] * warns


def test_the_jeans_warning_comes_in_its_step_on_any_layout(warnings_of):
    cloud = {"initial.problem": "cloud", "initial.radius": 6, "initial.mass": 9.9e7 * 4 / 3 * math.pi * 6**3 / 50}
    keys = (
        BOX | cloud | {"gas.sound_speed": 1, "gravity.sources": "all", "time.max_steps": 30, "output.history_steps": 99}
    )
    (warning,) = warnings_of(keys)
    assert 1 < int(warning.split()[1][:-1]) < 30
    assert warnings_of(keys, ranks=3) == warnings_of(keys, "--engine=reference") == [warning]


def wind(speed, faces="outflow"):
    gas = {"initial.density": 1, "initial.pressure": 1, "initial.velocity": [0, speed, 0]}
    return BOX | gas | {"mesh.boundary": faces, "time.stop": 1}


def test_gas_that_comes_in_warns_although_as_much_leaves(warnings_of):
    assert not warnings_of(wind(0.15))
    assert not warnings_of(wind(1, "diode"))
    assert ["outflow faces" in text for text in warnings_of(wind(-0.17), ranks=2)] == [True]


@pytest.mark.parametrize(
    ("key", "harmless", "harmful", "words"),
    [
        ("density_floor", 1.005, 1.02, "density floor"),
        ("temperature_floor", 100.5, 102, "temperature floor"),
        ("temperature_ceiling", 99.5, 98, "temperature ceiling"),
        ("dual_energy_threshold", 1e-8, 1e-3, "dual_energy_threshold"),
    ],
)
def test_a_limit_warns_when_it_matters(warnings_of, key, harmless, harmful, words):
    keys = BOX | {"initial.density": 1, "initial.temperature": 100, "time.max_steps": 1}
    assert not warnings_of(keys | {f"gas.{key}": harmless})
    assert [words in text for text in warnings_of(keys | {f"gas.{key}": harmful})] == [True]


def test_cold_motion_that_shocks_repay_does_not_warn(warnings_of):
    cloud = {"initial.problem": "cloud", "initial.radius": 30, "initial.mass": 1e5, "initial.temperature": 1e-16}
    keys = BOX | cloud | {"mesh.upper": [100] * 3, "initial.contrast": 1, "initial.turbulence": 1, "time.stop": 20}
    assert not warnings_of(keys | {"initial.temperature": 1e-6})
    assert not warnings_of(keys)


@pytest.mark.skipif(not (ROOT / "../shared/data").exists(), reason="needs Grackle's table")
@pytest.mark.parametrize(("n_h", "temperature", "warns"), [(1e-4, 1e7, False), (1e5, 100, True), (1e-4, 3e9, True)])
def test_gas_that_leaves_the_cooling_table_warns(warnings_of, n_h, temperature, warns):
    table = {"cooling.model": "grackle", "cooling.table": str(ROOT / "../shared/data/CloudyData_UVB_HM2012.h5")}
    keys = BOX | table | {"initial.n_H": n_h, "initial.temperature": temperature, "time.max_steps": 1}
    assert ["cooling.table" in text for text in warnings_of(keys)] == [True] * warns


def test_a_wave_that_the_mesh_cannot_carry_warns_under_any_uniform_field(warnings_of):
    wave = {"initial.problem": "wave", "initial.mode": "circular", "initial.amplitude": 1e-3, "gas.magnetic": True}
    keys = BOX | wave | {"initial.magnetic_field": [100, 0, 0], "initial.sound_speed": 1e-4, "time.max_steps": 200}
    assert ["energy_error" in text for text in warnings_of(keys | {"initial.periods": [4, 0, 0]})] == [True]
    assert not warnings_of(keys | {"initial.periods": [1, 0, 0], "time.max_steps": 20})


def test_sinks_that_form_without_gravity_warn_before_the_run(bettong, warnings_of):
    keys = gas_with_jeans_length(5) | {"sink.create": True}
    assert not warnings_of(keys | {"gravity.from": 100})
    for sources in ("none", "particles"):
        assert ["gravity.from" in text for text in warnings_of(keys | {"gravity.sources": sources})] == [True]
    assert "sink.create" in bettong("run", "case.toml", "--dry-run").stderr


def test_unbound_gas_that_no_sink_relieves_warns(warnings_of):
    stirred = {"driving.mach": 8, "sink.create": True, "time.max_steps": 60, "gravity.tolerance": 1e-3}
    keys = gas_with_jeans_length(5) | stirred
    assert not warnings_of(keys)
    (warning,) = warnings_of(keys | {"sink.only_bound": True})
    assert "sink.only_bound" in warning
    assert warnings_of(keys | {"sink.only_bound": True}, "--engine=reference") == [warning]


def test_a_fast_recoil_warns_and_a_key_turns_kicks_off(run_keys):
    keys = BOX | {"mesh.upper": ["8 pc"] * 3, "initial.n_H": 3000, "initial.temperature": 20, "time.max_steps": 1}
    keys |= {"star_formation.enabled": True, "star_formation.efficiency": 0.1}
    assert ["star_formation.kicks" in text for text in run_keys(keys).summary["warnings"]] == [True]
    run = run_keys(keys | {"star_formation.kicks": False})
    assert not run.summary["warnings"]
    assert run.snapshot().particles["mass"].size > 20
    assert not any(run.snapshot().particles[name].any() for name in ("vx", "vy", "vz"))


@pytest.mark.parametrize(("most", "warns"), [(8, False), (8.5, True)])
def test_driving_above_the_meshs_highest_wave_number_warns(warnings_of, most, warns):
    keys = BOX | {"gas.sound_speed": 1, "initial.density": 1, "driving.mach": 1, "time.max_steps": 1}
    found = warnings_of(keys | {"driving.least_wavenumber": 7, "driving.most_wavenumber": most})
    assert ["most_wavenumber" in text for text in found] == [True] * warns
