"""Faces, floors and level edges, as a case file gives them."""

import numpy as np
import pytest

from bettong_verify.lab import ROOT
from bettong_verify.snapshot import Snapshot, momentum
from bettong_verify.units import KM, MSUN, PC


def tube(axis, ends, cell=1.0):
    cells = [32 if n == axis else 8 for n in range(3)]
    faces = [ends if n == axis else "periodic" for n in range(3)]
    return {
        "mesh.cells": cells,
        "mesh.lower": [0, 0, 0],
        "mesh.upper": [cell * n for n in cells],
        "mesh.boundary": faces,
    }


def along(axis, value):
    return [value if n == axis else 0 for n in range(3)]


def all_leaves(run):
    return [run.snapshot(n).leaves for n in range(len(run.snapshot_paths()))]


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("speed", [-0.5, 3])
def test_a_diode_lets_gas_out_like_an_outflow_face_and_none_in(run_keys, axis, speed):
    wind = {"gas.sound_speed": 1, "initial.density": 1, "initial.velocity": along(axis, speed), "time.stop": 4}
    run = run_keys(tube(axis, "diode") | wind)
    assert run.summary["ledger"]["entries"]["boundary"]["mass"] == pytest.approx(-abs(speed) * 4 * 64, rel=1e-4)
    assert run.summary["ledger"]["gauges"]["inflow_mass"] == 0
    assert run.residual < 1e-14
    if abs(speed) < 1:  # an isothermal rarefaction brings the gas to rest at the face
        assert run.snapshot().root("density").take(-1, 2 - axis) == pytest.approx(np.exp(-abs(speed)), rel=0.03)


@pytest.mark.parametrize("axis", range(3))
def test_each_face_has_its_own_kind_for_gas_and_particles_and_keeps_it(bettong, run_keys, axis):
    dark = [
        {"position": [1, 1, 1] + np.array(along(axis, x)), "velocity": along(axis, v), "mass": 1}
        for x, v in ((0, -1), (30, 1))
    ]
    keys = {"initial.density": 1, "initial.pressure": 1, "initial.velocity": along(axis, 0.1), "time.stop": 3}
    keys |= {"particle": [p | {"position": p["position"].tolist()} for p in dark]}
    for ends, staying, lost in ((["reflecting", "outflow"], 1, 19.2), (["diode", "reflecting"], 2, 0)):
        run = run_keys(tube(axis, ends) | keys)
        assert list(run.snapshot().particles["id"]) == [staying]
        assert run.summary["ledger"]["entries"]["boundary"]["mass"] == pytest.approx(-lost, abs=1e-9)
        bettong("reproduce", "run")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ('[["periodic","diode"],"diode","diode"]', "only one face along x is periodic"),
        ('[["diode"],"diode","diode"]', "a pair [lower face, upper face]"),
        ('[["diode","outflow"],"diode"]', "a list of 3 values"),
        ('["diode","diode",["diode","outflw"]]', "Did you mean 'outflow'"),
        ('["diode","diode",[["diode","diode"],"diode"]]', "must be a number, a text or a list"),
    ],
)
def test_bad_faces_are_refused(bettong, case, value, message):
    assert message in bettong("run", case, f"--set=mesh.boundary={value}", status=2).stderr
    assert "no lists inside" in bettong("run", case, "--set=mesh.cells=[[16,16],16]", status=2).stderr


def test_a_collapsing_cloud_gains_no_mass_by_diodes(run_keys):
    keys = {
        "mesh.cells": [16] * 3,
        "mesh.lower": [-0.2 * PC] * 3,
        "mesh.upper": [0.2 * PC] * 3,
        "gas.sound_speed": 0.2 * KM,
    }
    keys |= {"initial": {"problem": "cloud", "mass": 25 * MSUN, "radius": 0.1 * PC}, "gravity.sources": "all"}
    keys |= {"sink.create": True, "time.stop": "0.75 Myr"}
    closed = run_keys(keys | {"mesh.boundary": "diode"})
    assert not closed.summary["warnings"]
    assert closed.summary["ledger"]["final"]["mass"] <= closed.summary["ledger"]["initial"]["mass"] * (1 + 1e-14)
    assert "outflow faces" in run_keys(keys | {"mesh.boundary": "outflow"}).summary["warnings"][0]


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize(
    "floor", [{"cooling.model": "ism", "cooling.temperature_floor": 1e4}, {"gas.temperature_floor": 1e4}]
)
def test_floors_hold_where_two_streams_part(run_keys, axis, floor):
    states = {
        f"initial.{side}_{name}": value
        for side in ("left", "right")
        for name, value in (("density", 2.34e-24), ("pressure", 1.6e-12))
    }
    streams = {
        "initial.problem": "sod",
        "initial.axis": "xyz"[axis],
        "initial.left_velocity": -25 * KM,
        "initial.right_velocity": 25 * KM,
    }
    keys = {"gas.density_floor": 1e-24, "time.stop": "0.04 Myr", "output.snapshot_steps": 4}
    run = run_keys(tube(axis, "outflow", 0.1 * PC) | states | streams | floor | keys)
    assert min(cells["density"].min() for cells in all_leaves(run)) == 1e-24
    assert 1e4 <= min(cells["temperature"].min() for cells in all_leaves(run)) < 1.000001e4
    assert run.summary["ledger"]["entries"]["floors"]["mass"] > 0
    assert run.residual < 1e-14


def test_the_density_floor_holds_around_a_sink(run_keys):
    sink = {"kind": "sink", "position": [4, 4, 4], "mass": 1e9}
    keys = {
        "gas.sound_speed": 1,
        "gas.density_floor": 0.9,
        "initial.density": 1,
        "particle": [sink],
        "time.max_steps": 3,
    }
    assert run_keys(tube(0, "periodic") | keys).snapshot().leaves["density"].min() == 0.9


def test_the_ceiling_frees_the_time_step_also_when_a_restart_adds_it(bettong, run_keys):
    star = {"kind": "star", "position": [16 * PC] * 3, "mass": 1.4 * MSUN, "explodes_at": 0}
    keys = tube(0, "periodic", 4 * PC) | {
        "initial.n_H": 1e-4,
        "initial.temperature": 1e6,
        "particle": [star],
        "time.max_steps": 1,
    }
    capped = run_keys(keys | {"gas.temperature_ceiling": "1e8 K"})
    long_step = capped.summary["time"]
    assert capped.summary["peak_temperature"] <= 1e8
    assert capped.summary["ledger"]["entries"]["ceiling"]["energy"] < -9e50
    assert capped.residual < 1e-14
    free = run_keys(keys)
    assert free.summary["peak_temperature"] > 1e10
    assert long_step > 10 * free.summary["time"]
    bettong(
        "run",
        "case.toml",
        "-o",
        "run",
        "--restart",
        "latest",
        "--set=time.max_steps=2",
        "--set=gas.temperature_ceiling=1e8",
    )
    assert free.snapshot().leaves["temperature"].max() <= 1e8


@pytest.mark.parametrize("gas", [{"gas.sound_speed": 0.2 * KM}, {"gas.gamma": 1.4}])
@pytest.mark.parametrize(
    "mesh",
    [
        {"mesh.refine": [{"lower": [0, 0, 0], "upper": [8 * PC] * 3}]},
        {"refinement": {"max_level": 1, "cell_mass": 8 * MSUN, "every": 1, "buffer": 0}},
    ],
)
def test_a_level_edge_in_a_contrast_of_1e12_makes_no_fast_gas_and_no_dye(run_keys, gas, mesh):
    cloud = {
        "problem": "cloud",
        "mass": 1000 * MSUN,
        "radius": 3 * PC,
        "contrast": 1e12,
        "turbulence": 3 * KM,
        "rotation": 5 * KM,
    }
    keys = {
        "mesh.cells": [16] * 3,
        "mesh.lower": [-8 * PC] * 3,
        "mesh.upper": [8 * PC] * 3,
        "mesh.block": 8,
        "initial": cloud,
    }
    keys |= {"gas.scalars": 1, "time.max_steps": 40, "output.snapshot_steps": 4}
    if "gas.gamma" in gas:  # in pressure balance the thin gas would be at 1e13 K
        keys |= {"gas.temperature_ceiling": 100}
    for cells in all_leaves(run_keys(keys | gas | mesh)):
        assert np.abs(momentum(cells) / cells["density"]).max() < (9 if "gas.sound_speed" in gas else 20) * KM
        assert np.abs(cells["scalar_0"] / cells["density"] - 0.5).max() < 0.5 + 1e-12


def test_resample_makes_no_new_extreme_and_conserves(bettong, tmp_path):
    bettong("run", ROOT / "reports/cases/contrast.toml", "-o", "run", "--set=mesh.refine=[]")
    bettong("resample", "run/plt00005", "finer")
    coarse, fine = (Snapshot(tmp_path / name).leaves for name in ("run/plt00005", "finer"))
    for name in ("xmom", "ymom", "zmom", "eint", "scalar_0"):
        before, after = coarse[name] / coarse["density"], fine[name] / fine["density"]
        slack = 1e-12 * np.abs(before).max()
        assert before.min() - slack <= after.min() <= after.max() <= before.max() + slack, name
    for name in ("density", "xmom", "eden", "scalar_0"):
        assert fine[name].mean() == pytest.approx(coarse[name].mean(), rel=1e-12, abs=0), name


@pytest.mark.parametrize(
    ("value", "message"),
    [("[0,3]", "no scalar 3"), ("[1,1]", "listed twice"), ("[2]", "one scalar has no sum"), ("[0,-1]", "out of range")],
)
def test_bad_mass_fractions_are_refused(bettong, case, value, message):
    assert message in bettong("run", case, "--set=gas.scalars=3", f"--set=gas.mass_fractions={value}", status=2).stderr


def test_mass_fractions_keep_their_sum_through_supernovae_and_floors(bettong, case, tmp_path):
    keys = [
        "gas.scalars=3",
        "gas.mass_fractions=[0,1,2]",
        "initial.scalars=[0.02,0.28,0.7]",
        "gas.density_floor=2.33e-24",
    ]
    bettong("run", case, "-o", "run", *(f"--set={key}" for key in [*keys, "supernova.metal_share=0.1"]))
    cells = Snapshot(tmp_path / "run/plt00006").leaves
    assert np.ptp(cells["scalar_0"] / cells["density"]) > 1e-3
    assert sum(cells[f"scalar_{n}"] for n in range(3)) / cells["density"] == pytest.approx(1, abs=1e-12)
