"""Magnetised gas at faces, in starts, restarts and other commands, and with sinks, stars and cooling."""

import json
import math
import shutil

import numpy as np
import pytest
import yt
from conftest import unpack

from bettong_plotfile import load_in_yt, read_snapshot
from bettong_verify.convert import convert
from bettong_verify.lab import ROOT, Run
from bettong_verify.units import KM, M_H, MSUN, PC
from foreign import write_plotfile

ROOT_4PI = math.sqrt(4 * math.pi)
G = 6.6743e-8
FIELD = ["bx", "by", "bz"]
BOX = {"mesh.cells": [16] * 3, "mesh.lower": [-1] * 3, "mesh.upper": [1] * 3, "mesh.block": 8, "gas.magnetic": True}
BLAST = BOX | {"initial.problem": "sedov", "initial.pressure": 0.1, "initial.centre": [0] * 3, "time.max_steps": 30}
START = {"initial.problem": "snapshot", "initial.file": "plt", "time.max_steps": 0, "mesh.boundary": "periodic"}
CASE = ROOT / "reports/cases/magnetised.toml"


def assert_no_monopoles(path):
    """From the faces of the finest level's resolution, so that the two sides of a level edge must agree too."""
    snapshot = read_snapshot(path)
    cells = snapshot.leaves
    size = max(np.abs(cells[name]).max() for name in FIELD)
    assert np.abs(sum(cells[f"{b}_upper"] - cells[f"{b}_lower"] for b in FIELD)).max() < 1e-13 * size
    for level in range(snapshot.levels):
        for block in snapshot.blocks(level):
            for axis, name in enumerate(FIELD):
                lower, upper = (block.values[snapshot.fields.index(f"{name}_{s}")].T for s in ("lower", "upper"))
                assert np.abs(np.delete(lower, 0, axis) - np.delete(upper, -1, axis)).max() < 1e-13 * size
    for axis, name in enumerate(FIELD):
        lower, upper = (snapshot.grid(f"{name}_{side}") for side in ("lower", "upper"))
        assert np.abs(np.delete(lower, 0, axis) - np.delete(upper, -1, axis)).max() < 1e-13 * size


@pytest.mark.parametrize(("face", "axis"), [("symmetry", 0), ("symmetry", 2), ("reflecting", 1)])
def test_an_octant_equals_the_whole(run_keys, face, axis):
    keys = BLAST | {"initial.magnetic_field": [2.0 * (n == axis) for n in range(3)], "mesh.boundary": "outflow"}
    whole = run_keys(keys).snapshot()
    expected = {name: whole.grid(name) for name in ("density", "eint", *FIELD)}
    found = run_keys(keys | {"mesh.cells": [8] * 3, "mesh.lower": [0] * 3, "mesh.boundary": [[face, "outflow"]] * 3})
    for name, values in expected.items():
        own = values[8:, 8:, 8:]
        assert found.snapshot().grid(name) == pytest.approx(own, rel=0, abs=1e-12 * np.abs(own).max())


def test_blocks_and_ranks_change_no_bit(run_keys):
    keys = {"mesh.cells": [64] * 3, "initial.problem": "orszag_tang", "initial.magnetic_field": [0.1, 0, 0.3]}
    keys |= {"mesh.boundary": ["periodic", ["diode", "reflecting"], "outflow"], "time.max_steps": 2}
    assert len({run_keys(BOX | keys | {"mesh.block": size}).summary["digest"] for size in (8, 32, 64)}) == 1
    keys |= {"mesh.cells": [32] * 3, "mesh.refine": [{"level": 1, "lower": [-1, 0, 0], "upper": [0, 1, 1]}]}
    runs = [run_keys(BOX | keys | {"mesh.block": size}, ranks=ranks).summary for size, ranks in ((8, 3), (16, 1))]
    assert runs[0]["digest"] == runs[1]["digest"]


def test_new_blocks_beside_old_ones_have_no_divergence(run_keys):
    guide = {"position": [-0.3, 0.1, 0.2], "velocity": [20, -9, 13], "mass": 1}
    keys = {"refinement.max_level": 2, "refinement.particles": ["dark"], "refinement.particle_radius": 0}
    keys |= {"refinement.buffer": 1, "refinement.every": 2, "particle": [guide], "initial.radius_cells": 16}
    keys |= {"time.max_steps": 60, "audit.every": 4}
    run = run_keys(BLAST | keys | {"initial.magnetic_field": [1, -2, 0.5], "output.history_steps": 1}, ranks=2)
    assert np.diff(run.table()["leaf_cells"]).max() > 0
    assert run.table()["divergence"].max() < 1e-13
    assert run.residual < 1e-12
    assert_no_monopoles(run.folder)


def test_walls_keep_mass_energy_and_the_flux_through_them(run_keys):
    keys = {"initial.magnetic_field": [1, -2, 0.5], "mesh.boundary": "reflecting", "initial.centre": [0.7, -0.6, 0.2]}
    run = run_keys(BLAST | keys | {"time.max_steps": 80})
    boundary = run.summary["ledger"]["entries"]["boundary"]
    assert (boundary["mass"], boundary["energy"]) == (0, 0)
    assert run.snapshot().grid("bx_upper")[-1] == pytest.approx(1, rel=1e-14)
    assert run.snapshot().grid("by_lower")[:, 0] == pytest.approx(-2, rel=1e-14)
    assert np.ptp(run.snapshot().grid("bx")[-1]) > 0.01


@pytest.mark.parametrize("face", ["reflecting", "outflow", "diode"])
def test_an_oblique_field_in_gas_at_rest_stays(run_keys, face):
    keys = {"initial.density": 1, "initial.pressure": 1e-3, "initial.magnetic_field": [3, -2, 5], "time.max_steps": 100}
    levels = {"mesh.refine": [{"level": 1, "lower": [-1] * 3, "upper": [-0.5] * 3}]}
    cells = run_keys(BOX | keys | levels | {"mesh.boundary": face}).snapshot().leaves
    assert max(np.abs(cells[f"{axis}mom"]).max() for axis in "xyz") < 1e-12
    assert cells["eint"] == pytest.approx(1.5e-3, rel=1e-9)


def test_gas_that_leaves_a_diode_takes_its_field_along(run_keys):
    keys = {"initial.density": 1, "initial.pressure": 1, "initial.magnetic_field": [0, 1, 0], "time.stop": 0.8}
    mesh = {"mesh.cells": [64, 8, 8], "mesh.upper": [1, -0.75, -0.75], "mesh.boundary": ["diode", *["periodic"] * 2]}
    cells = run_keys(BOX | keys | mesh | {"initial.velocity": [1, 0, 0]}).snapshot().leaves
    assert cells["density"].min() < 0.6
    assert cells["by"] == pytest.approx(cells["density"], rel=0.05)


@pytest.mark.parametrize("face", ["diode", "outflow"])
def test_open_faces_in_a_strong_oblique_field_let_a_blast_die_down(run_keys, face):
    keys = {"initial.magnetic_field": [7, 3.5, -5], "initial.energy": 0.16, "initial.centre": [0.2, -0.4, 0.1]}
    history = run_keys(BLAST | keys | {"mesh.boundary": face, "time.max_steps": 1200}).table()
    assert history["dt"][-1] > 0.4 * history["dt"][1]
    assert history["step"][history["velocity_dispersion"].argmax()] < 200


TUBE = BOX | {"mesh.cells": [8, 256, 8], "mesh.upper": [-1 + 1 / 16, 1, -1 + 1 / 16], "initial.problem": "sod"}
TUBE |= {"initial.axis": "y", "mesh.boundary": ["periodic", "outflow", "periodic"]}


@pytest.mark.parametrize(("beta", "compression"), [(1e-3, 1.5), (1e-4, 3)])
def test_colliding_flows_across_a_field_meet_the_jump_conditions(run_keys, beta, compression):
    r, p = compression, beta / 2  # b = 1
    speed = math.sqrt(r * (5 * p + (5 + r) / 2) / (4 - r))  # of the shock, against the gas ahead
    behind = p + speed**2 * (1 - 1 / r) + (1 - r * r) / 2
    keys = {"time.stop": 0.5 * r / speed}
    for side, sign in {"initial.left": 1, "initial.right": -1}.items():
        keys |= {f"{side}_density": 1, f"{side}_pressure": p, f"{side}_velocity": sign * speed * (1 - 1 / r)}
        keys[f"{side}_magnetic_field"] = [0.6 * ROOT_4PI, 0, 0.8 * ROOT_4PI]
    snapshot = run_keys(TUBE | keys).snapshot()
    plateau = {name: snapshot.grid(name)[0, 75:115, 0].mean() for name in ("density", "bz", "eint")}
    assert plateau == pytest.approx({"density": r, "bz": 0.8 * ROOT_4PI * r, "eint": 1.5 * behind}, rel=0.02)


@pytest.mark.parametrize("gas", [{}, {"gas.critical_density": 1e9}])
def test_isothermal_and_barotropic_tubes_are_the_limit_of_an_ideal_one(run_keys, gas):
    keys = {"time.stop": 0.3, "initial.left_velocity": [0.5, 1.2, 0.01], "initial.right_density": 0.3}
    keys |= {"initial.left_magnetic_field": [2, 2, 3.6], "initial.right_magnetic_field": [-2, 2, 4]}
    names = ["density", "xmom", "ymom", "zmom", "bx", "bz"]
    ideal = run_keys(TUBE | keys | {"gas.gamma": 1.0001, "initial.right_pressure": 0.3}).snapshot()
    expected = {name: ideal.grid(name) for name in names}
    found = run_keys(TUBE | keys | gas | {"gas.sound_speed": 1}).snapshot()
    assert all(np.abs(found.grid(name) - values).mean() < 3e-3 * np.ptp(values) for name, values in expected.items())


@pytest.mark.parametrize(
    ("text", "gauss"), [("3 uG", 3e-6), ("3µG", 3e-6), ("2 mG", 2e-3), ("1 nT", 1e-5), ("4 Gauss", 4)]
)
def test_units_of_the_field(run_keys, text, gauss):
    run = run_keys(BLAST | {"initial.magnetic_field": [0, text, 0], "time.max_steps": 0})
    assert run.snapshot().grid("by") == pytest.approx(gauss, rel=1e-14)
    assert run.table()["magnetic_energy"][0] == pytest.approx(gauss**2 / math.pi, rel=1e-12)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (["gas.magnetic=false"], "needs gas.magnetic = true"),
        (['initial.magnetic_field=["1 km",0,0]'], "not that of a magnetic field"),
        (['mesh.boundary="symmetry"'], "oblique to the plane of symmetry"),
    ],
)
def test_a_field_that_cannot_be_is_refused(bettong, keys, words):
    assert words in bettong("run", CASE, *(f"--set={key}" for key in keys), status=2).stderr


def test_a_tube_needs_one_field_along_it(bettong):
    keys = ["--set=gas.magnetic=true", "--set=initial.left_magnetic_field=[1,0,0]"]
    assert "divergence" in bettong("run", ROOT / "examples/sod.toml", *keys, status=2).stderr


def test_resample_restart_and_start_keep_the_divergence_and_the_ledger(bettong, run_keys, tmp_path):
    bettong("run", CASE, "-o", "first")
    assert_no_monopoles(tmp_path / "first")
    bettong("resample", "first/plt00006", "finer", ranks=2)
    assert_no_monopoles(tmp_path / "finer")
    bettong("run", "finer/case.toml", "--restart=finer", "-o", "more", "--set=time.max_steps=8")
    assert_no_monopoles(tmp_path / "more")
    assert Run(tmp_path / "more").residual < 1e-12
    assert bettong("audit", "first").stdout.count("both engines agree") == 2
    refused = bettong("run", CASE, "--restart=first/plt00006", "-o", "x", "--set=mesh.boundary=periodic", status=2)
    assert "not periodic along z" in refused.stderr

    shutil.copytree(tmp_path / "first/plt00006", tmp_path / "plt")
    run_keys(START | {"mesh.boundary": ["periodic", "periodic", "outflow"]})
    bettong("diff", "plt", "run/plt00000", "--fields=bx,by,bz,eden,eint")
    for changes in ({"mesh.boundary": "periodic"}, {"initial.levels": 1}):
        assert_no_monopoles(run_keys(START | changes, ranks=2).folder)


def test_a_restart_adds_a_field_and_drops_none(bettong, case, tmp_path):
    bettong("run", case, "-o", "run")
    field = ["--set=gas.magnetic=true", '--set=initial.magnetic_field=[0,"2 uG",0]']
    bettong("run", case, "-o", "run", "--restart=latest", "--set=time.max_steps=12", *field)
    run = Run(tmp_path / "run")
    added = run.summary["ledger"]["entries"]["field_changes"]["energy"]
    assert added == pytest.approx(4e-12 / (8 * math.pi) * (64 * PC) ** 3)
    assert run.residual < 1e-12
    assert json.loads((run.snapshot_paths()[-1] / "bettong.json").read_text())["format"] == 4
    refused = bettong("run", case, "-o", "run", "--restart=latest", "--set=time.max_steps=13", status=2)
    assert "has a magnetic field" in refused.stderr


def test_a_snapshot_of_format_1_takes_a_field(bettong, tmp_path):
    snapshot = next(unpack("snapshot-format-1.tar.xz", tmp_path).rglob("bettong.json")).parent
    steps = json.loads((snapshot / "bettong.json").read_text())["step"] + 2
    keys = ["gas.magnetic=true", 'initial.magnetic_field=["1 uG",0,0]', f"time.max_steps={steps}"]
    bettong("run", snapshot / "case.toml", "--restart", snapshot, "-o", "run", *(f"--set={key}" for key in keys))
    assert Run(tmp_path / "run").residual < 1e-12
    assert_no_monopoles(tmp_path / "run")


def swirl(x, y, z):
    """Periodic on the unit cube, with no divergence. Its curl is 2 pi times itself."""
    x, y, z = (2 * np.pi * c for c in (x, y, z))
    return np.array([np.sin(z) + np.cos(y), np.sin(x) + np.cos(z), np.sin(y) + np.cos(x)])


def write_field(path, names, field, energy=None):
    ones = np.ones(field.shape[1:])
    gas = {"density": ones, "xmom": 0 * ones, "ymom": 0 * ones, "zmom": 0 * ones, **(energy or {"eint": ones})}
    write_plotfile(path, gas | dict(zip(names, field, strict=True)), (0, 16, 32))


CENTRES = np.meshgrid(*[(np.arange(32) + 0.5) / 32] * 3, indexing="ij")[::-1]


@pytest.mark.parametrize(
    "mesh", [{}, {"mesh.cells": [24] * 3}, {"mesh.refine": [{"level": 2, "lower": [0.38] * 3, "upper": [0.49] * 3}]}]
)
def test_a_centred_field_loses_its_gradient_part(bettong, run_keys, tmp_path, mesh):
    x, y, _ = CENTRES
    gradient = np.cos(2 * np.pi * (x + y)) * np.array([1, 1, 0])[:, None, None, None]
    write_field(tmp_path / "plt", FIELD, swirl(*CENTRES) + gradient)
    run = run_keys(START | mesh | {"mesh.block": 8})
    cells = run.snapshot().leaves
    assert np.array([cells[name] for name in FIELD]) == pytest.approx(swirl(*cells["position"]), abs=0.08)
    assert_no_monopoles(run.folder)
    printed = bettong("run", "case.toml", "-o", "other", "--engine=reference").stdout
    assert float(printed.split("changed it by ")[1].split("%")[0]) == pytest.approx(50, abs=1)
    assert bettong.summary("other")["digest"] == run.summary["digest"]


def test_quokkas_field_and_total_energy_are_converted(bettong, run_keys, tmp_path):
    field = swirl(*CENTRES)
    write_field(tmp_path / "plt", [f"{x}-BField" for x in "xyz"], field, {"gasEnergy": 0.01 + (field**2).sum(0) / 2})
    snapshot = run_keys(START).snapshot()
    assert snapshot.root("eint") == pytest.approx(0.01)
    assert snapshot.root("by") == pytest.approx(ROOT_4PI * field[1], abs=1e-12)
    bettong("diff", "run/plt00000", "plt", "--fields=bx,by,bz,eden", "--atol=1e-12")


def test_yt_has_the_field_with_its_units_and_convert_keeps_it(run_keys, tmp_path):
    yt.set_log_level("error")
    run = run_keys(BLAST | {"initial.magnetic_field": [0, "3 uG", "4 uG"], "time.max_steps": 0})
    dataset = load_in_yt(run.snapshot_paths()[0])
    assert dataset.all_data()["gas", "magnetic_field_strength"].to("uG").d == pytest.approx(5)
    convert(dataset, tmp_path / "plt")
    assert read_snapshot(tmp_path / "plt").grid("bz") == pytest.approx(4e-6)


def test_check_measures_the_field_of_a_tube(lab):
    from_table = lab.exact("ryu_jones", "--points=2")
    keys = {"mesh.cells": [128, 8, 8], "gas.gamma": 5 / 3, "gas.magnetic": True}
    for row, side in enumerate(["initial.left", "initial.right"]):
        keys |= {f"{side}_{name}": from_table[name][row] for name in ("density", "pressure")}
        keys[f"{side}_velocity"] = [from_table[name][row] for name in ("velocity", "vy", "vz")]
        keys[f"{side}_magnetic_field"] = [from_table[name][row] for name in FIELD]
    norms = lab.check(lab.run("examples/sod.toml", keys), "ryu_jones")
    assert all(0 < norms[name]["relative_l1"] < 0.01 for name in ("density", "pressure", "field"))


def sink_in(beta, more):
    """A light sink at rest in isothermal gas, for one step."""
    density, sound = 1e-20, 0.2 * KM
    keys = {"mesh.lower": [-PC / 100] * 3, "mesh.upper": [PC / 100] * 3, "gas.sound_speed": sound}
    keys |= {
        "initial.density": density,
        "initial.magnetic_field": [math.sqrt(8 * math.pi * density / beta) * sound, 0, 0],
    }
    sink = {"kind": "sink", "position": [0] * 3, "mass": 1e-3 * MSUN}
    return BOX | keys | {"particle": [sink], "sink.ambient_density": "mean", "time.max_steps": 1} | more


def test_sinks_take_mass_at_the_magnetised_rate_and_leave_the_flux(run_keys):
    run = run_keys(sink_in(0.5, {}))
    rate = math.exp(1.5) * math.pi * (G * 1e-3 * MSUN) ** 2 * 1e-20 / (0.2 * KM * math.sqrt(1 + 2 / 0.5)) ** 3
    assert run.snapshot().particles["accretion_rate"] == pytest.approx(rate, rel=1e-4)
    assert np.array_equal(run.snapshot().grid("bx"), run.snapshot(0).grid("bx"))
    assert run_keys(sink_in(0.5, {"sink.alfven_ceiling": 0.39 * KM})).snapshot().particles["accretion_rate"] == 0


@pytest.mark.parametrize(("excess", "forms"), [(0.98, False), (1.02, True)])
def test_the_field_raises_the_threshold_of_star_formation(run_keys, excess, forms):
    dx, sound, beta = PC, 10 * KM, 0.3
    density = excess * 0.25 * math.pi * sound**2 * (1 + 0.74 / beta) / (G * dx**2)
    keys = {"mesh.cells": [8] * 3, "mesh.lower": [0] * 3, "mesh.upper": [8 * dx] * 3, "initial.density": density}
    keys |= {"initial.pressure": density * sound**2, "star_formation.enabled": True, "time.max_steps": 1}
    keys |= {"initial.magnetic_field": [0, 0, math.sqrt(8 * math.pi * density / beta) * sound]}
    run = run_keys(BOX | keys | {"star_formation.efficiency": 0.1, "star_formation.converted_share": 0.01})
    assert (run.summary["ledger"]["entries"]["star_formation"]["events"] > 0) == forms
    cells = run.snapshot().leaves
    assert cells["eint"] / cells["density"] == pytest.approx(1.5 * sound**2, rel=1e-12)


def test_cooling_floors_and_supernovae_leave_the_fields_energy_alone(run_keys):
    star = {"kind": "star", "position": [PC, 0, 0], "mass": 20 * MSUN, "explodes_at": 0}
    keys = {"mesh.lower": [-64 * PC] * 3, "mesh.upper": [64 * PC] * 3, "initial.density": 140 * M_H, "particle": [star]}
    keys |= {"initial.temperature": 5000, "cooling.model": "ism", "gas.temperature_floor": 1000, "gas.frozen": True}
    keys |= {"time.max_dt": 1e12, "time.max_steps": 3}
    plain = run_keys(BOX | keys | {"gas.magnetic": False}).snapshot().leaves
    cells = run_keys(BOX | keys | {"initial.magnetic_field": ["1 mG", 0, 0]}).snapshot().leaves
    assert all(np.array_equal(cells[name], plain[name]) for name in ("density", "xmom", "eint"))
    assert cells["eden"] == pytest.approx(plain["eden"] + 1e-6 / (8 * math.pi), rel=1e-14, abs=0)
