"""A run that cannot be right says so, once, and one that can says nothing."""

import math

import pytest

from bettong_verify.lab import ROOT, to_toml
from bettong_verify.units import G

BOX = {"mesh.cells": [16, 16, 16], "mesh.lower": [0, 0, 0], "mesh.upper": [16, 16, 16], "mesh.block": 8}


@pytest.fixture
def warnings_of(bettong, tmp_path):
    """Runs the keys as a case. Returns the summary's warnings, which must be those that were printed."""

    def run(keys, *options, ranks=1):
        (tmp_path / "case.toml").write_text("".join(f"{key} = {to_toml(value)}\n" for key, value in keys.items()))
        printed = bettong("run", "case.toml", "-o", "run", "--overwrite", *options, ranks=ranks).stderr
        listed = bettong.summary("run")["warnings"]
        assert printed.splitlines() == [f"warning: {text}" for text in listed]
        return listed

    return run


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
